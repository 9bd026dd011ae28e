package core

import (
	"bytes"
	"fmt"
	"strings"
	"sync/atomic"
)

// A Key is a credential, prepared once for every scheme. It never changes, so
// it is safe for concurrent use; to rotate a secret, make a new Key.
type Key struct {
	// Behind a pointer, the secret stays out of any printed struct.
	*material
}

type material struct {
	joined []byte // id, then secret
	idLen  int
	area   string
	serial uint64 // tells keys apart in a cache, without keeping them alive
	mac    macKey

	sessionToken []byte
	derived      *derived
}

// derived is what is worked out from a secret when a scheme first needs it.
type derived struct {
	secrets decodedSecrets
	sigV4   sigV4Keys
}

// NewKey prepares a credential. Keep the result: preparing costs more than a
// verification.
func NewKey(id, secret string) *Key {
	joined := []byte(id + secret)
	return &Key{&material{
		joined: joined,
		idLen:  len(id),
		serial: serials.Add(1),
		mac:    newMACKey(joined[len(id):]),

		derived: new(derived),
	}}
}

var serials atomic.Uint64

// WithArea returns a copy of k that is bound to a Mashery area. The empty area
// binds to none.
func (k *Key) WithArea(area string) *Key {
	bound := *k.material
	bound.area = area
	return &Key{&bound}
}

// WithSessionToken returns a copy of k whose SigV4 signatures carry the token of
// temporary AWS credentials.
func (k *Key) WithSessionToken(token string) *Key {
	temporary := *k.material
	temporary.sessionToken = []byte(token)
	return &Key{&temporary}
}

// ID returns the public name of the key.
func (k *Key) ID() string { return string(k.id()) }

// Redact returns a text with mask in place of the key's secret and session token.
func (k *Key) Redact(text, mask string) string {
	for _, secret := range [][]byte{k.sessionToken, k.secret()} {
		if len(secret) > 0 {
			text = strings.ReplaceAll(text, string(secret), mask)
		}
	}
	return text
}

// Area returns the Mashery area that the key is bound to, if any.
func (k *Key) Area() string { return k.area }

// String names the key and hides its secret.
func (k Key) String() string { return fmt.Sprintf("key %q", k.id()) }

func (m *material) id() []byte     { return m.joined[:m.idLen] }
func (m *material) secret() []byte { return m.mac.text }

// DefaultKeyID is what a [KeyFunc] is asked for when a request names no key, as
// a webhook does not.
const DefaultKeyID = "default"

// unnamedKey is the ID of a request that names no key. Its address tells it from
// that of a request which names the key "default".
var unnamedKey = []byte(DefaultKeyID)

func isUnnamed(id []byte) bool { return len(id) > 0 && &id[0] == &unnamedKey[0] }

// A KeyFunc finds the key that a request names, or returns nil. It must be
// safe for concurrent use, and must neither keep nor change id.
type KeyFunc func(id []byte) *Key

// Keys returns a lookup over a fixed set. Of two keys with one ID the later wins.
// A set of one key, whatever its ID, also serves the requests that name none.
func Keys(keys ...*Key) KeyFunc {
	table := newKeyTable(keys)
	if table.count != 1 {
		return table.find
	}
	only := keys[len(keys)-1]
	return func(id []byte) *Key {
		if isUnnamed(id) || bytes.Equal(id, only.id()) {
			return only
		}
		return nil
	}
}
