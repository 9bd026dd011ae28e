package loadgen

import (
	"crypto/rand"
	"encoding/hex"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/sigbench/sigbench/core"
)

// A kind is what a request deserves to have happen to it.
type kind uint8

const (
	valid  kind = iota
	forged      // signed with the wrong secret
	stale       // signed long ago
	kinds       // how many there are
)

var kindNames = [...]string{"valid", "forged", "stale"}

// kindNamed takes an unknown name, or none, for a valid request.
func kindNamed(name string) kind {
	if i := slices.Index(kindNames[:], name); i >= 0 {
		return kind(i)
	}
	return valid
}

// staleAge is past any sane window, and is not a whole number of days, which a
// gateway that compared only the time of day would accept.
const staleAge = 25 * time.Hour

// longestStaleLifetime keeps the time at which an expired request was signed after 1970.
const longestStaleLifetime = 50 * 365 * 24 * time.Hour

// A mix decides how each request is signed.
type mix struct {
	scheme  core.Scheme
	signers [kinds]core.Signer // by kind
	keys    [kinds][]*core.Key
	// keyOfRow is the place among the keys for each row of the data, if that names them.
	keyOfRow []int32
	invalid  uint64 // in a million
	// forgedOnly says that there are invalid requests, and that none can be stale.
	forgedOnly bool
}

func newMix(a *Attack) *mix {
	const roundingError = 1e-6 // 0.07 × million is a little more than 70,000
	m := &mix{
		scheme:  a.Scheme,
		keys:    [kinds][]*core.Key{valid: a.Keys, stale: a.Keys},
		invalid: uint64(math.Ceil(a.Invalid*million - roundingError)),
	}
	// It is for the target to refuse what is too large.
	unlimited := core.Limits{Body: math.MaxInt, Head: math.MaxInt, Params: math.MaxInt}
	for k := range m.signers {
		m.signers[k] = core.Signer{
			Scheme:   a.Scheme,
			Allow:    a.Allow,
			Limits:   unlimited,
			Settings: a.Settings,
			Lifetime: a.Lifetime,
		}
	}
	age := staleAge + a.Lifetime
	m.signers[stale].Now = func() time.Time { return time.Now().Add(-age) }
	if a.Invalid > 0 {
		m.keys[forged] = forgeriesOf(a.Keys)
		m.forgedOnly = a.Scheme.Traits().Untimed
	}
	return m
}

// forgeriesOf returns keys that differ in nothing but the secret.
func forgeriesOf(keys []*core.Key) []*core.Key {
	var random [32]byte
	rand.Read(random[:])
	guess := hex.EncodeToString(random[:]) // 64 digits, which are good text, hex and base64
	forgeries := make([]*core.Key, len(keys))
	for i, key := range keys {
		forgeries[i] = core.NewKey(key.ID(), guess).WithArea(key.Area()).WithSessionToken(key.SessionToken())
	}
	return forgeries
}

const million = 1_000_000

// These are fractions of 2⁶⁴, so a product that overflows drops its whole part.
const (
	goldenRatio = 0x9e3779b97f4a7c15
	rootTwo     = 0x6a09e667f3bcc909
	half        = 1 << 63
)

// kind cuts the requests into stretches with one invalid request each, which
// makes the share exact. Its place and kind move by irrational steps, so they
// never fall into step with the rotation of targets or keys.
func (m *mix) kind(seq uint64) kind {
	if m.invalid == 0 {
		return valid
	}
	stretch := seq * m.invalid / million
	start, end := m.startOf(stretch), m.startOf(stretch+1)
	place, _ := bits.Mul64((stretch+1)*goldenRatio, end-start) // that fraction of the stretch
	switch {
	case seq != start+place:
		return valid
	case m.forgedOnly || stretch*rootTwo < half:
		return forged
	}
	return stale
}

// startOf returns the number of a stretch's first request.
func (m *mix) startOf(stretch uint64) uint64 { return (stretch*million + m.invalid - 1) / m.invalid }

// signer returns nil for an unsigned attack.
func (m *mix) signer(t *ticket) (*core.Signer, *core.Key) {
	if m.scheme == core.Auto {
		return nil, nil
	}
	k := m.kind(t.seq)
	keys := m.keys[k]
	if m.keyOfRow != nil {
		return &m.signers[k], keys[m.keyOfRow[t.number%uint64(len(m.keyOfRow))]]
	}
	return &m.signers[k], keys[t.seq%uint64(len(keys))]
}
