package record

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/sigbench/sigbench/core"
)

// A Processor signs or verifies streams of records. Its exported fields stand in
// for those that a record leaves out.
type Processor struct {
	Scheme   core.Scheme
	Keys     []*core.Key // the first one signs
	Secret   string      // the secret of any key that Keys lacks, if set
	Allow    core.Switch
	Window   time.Duration
	Lifetime time.Duration
	Explain  bool

	// Counts over all streams so far.
	Records, Refused int
	// Bad counts records that could not be used; OnBad hears of each.
	Bad   int
	OnBad func(error)

	known  core.KeyFunc
	recent map[keyPair]*core.Key
}

type keyPair struct{ id, secret string }

// A task is an entry with its settings worked out.
type task struct {
	entry
	request *core.Request
	scheme  core.Scheme
	allow   core.Switch
	clock   func() time.Time // nil for the real one
}

// settle works out a task's settings, and its request.
func (p *Processor) settle(t *task) (err error) {
	t.scheme = p.Scheme
	if t.Scheme != "" {
		if t.scheme, err = core.ParseScheme(t.Scheme); err != nil {
			return err
		}
	}
	if t.allow, err = core.ParseSwitches(t.Allow...); err != nil {
		return err
	}
	t.allow |= p.Allow
	if t.Now != "" {
		if t.clock, err = stoppedClock(t.Now); err != nil {
			return err
		}
	}
	t.request, err = t.record.request()
	return err
}

func stoppedClock(now json.Number) (func() time.Time, error) {
	const year5138 = 1e11 // anything later is milliseconds
	seconds, err := now.Float64()
	if err != nil || seconds < 0 || seconds >= year5138 {
		return nil, errors.New("now must be in Unix seconds")
	}
	return func() time.Time { return time.Unix(int64(seconds), 0) }, nil
}

// key finds the credential called id for a record, or returns nil.
func (p *Processor) key(r *record, id string) *core.Key {
	if r.Key != "" && r.Key != id {
		return nil
	}
	if p.known == nil {
		p.known = core.Keys(p.Keys...)
	}
	if key := p.known([]byte(id)); key != nil && r.Secret == "" {
		return key
	}
	secret := cmp.Or(r.Secret, p.Secret)
	if secret == "" {
		return nil
	}
	return p.prepared(keyPair{id: id, secret: secret})
}

// mostRemembered bounds the memory of a stream in which every record has a key of its own.
const mostRemembered = 4096

// prepared spares records with the same credential from preparing it again.
func (p *Processor) prepared(pair keyPair) *core.Key {
	if key := p.recent[pair]; key != nil {
		return key
	}
	if p.recent == nil || len(p.recent) >= mostRemembered {
		p.recent = map[keyPair]*core.Key{}
	}
	key := core.NewKey(pair.id, pair.secret)
	p.recent[pair] = key
	return key
}

func noSecret(id string) error {
	return fmt.Errorf("there is no secret for the key %q; "+
		"put one in the record, or give --secret, SIGBENCH_SECRET or --keys", id)
}
