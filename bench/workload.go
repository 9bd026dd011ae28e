package bench

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/sample"
)

const (
	variants  = 64 // distinct requests that a benchmark cycles through
	keyCount  = 8
	startTime = 1800000000
	// Of bodies this large, one for each key already overflows a core's own caches.
	hugeBody = 1 << 20
	// requestsPerSecond sets the pace of the clock in the warm case.
	requestsPerSecond = 1024
)

// An input is one request in the forms that the implementations take.
type input struct {
	key              *core.Key
	plainKey         plain.Key
	unsigned, signed *core.Request
}

// A workload is the inputs of one scheme and case.
type workload struct {
	testCase
	inputs [variants]input
	now    int64
}

func (w *workload) clock() time.Time { return time.Unix(w.now, 0) }

// tick runs the clock of the warm case, where keeping up with it is part of the work.
func (w *workload) tick(i int) {
	if w.warm && i%requestsPerSecond == requestsPerSecond-1 {
		w.now++
	}
}

// distinct is the number of inputs after which they repeat.
func (w *workload) distinct() int {
	if w.shape.Body >= hugeBody {
		return keyCount
	}
	return variants
}

func (w *workload) repeats(i int) bool { return i >= w.distinct() }

// keys is the number of inputs after which their keys repeat.
func (w *workload) keys() int {
	if w.namesKey {
		return keyCount
	}
	return 1
}

// seedOf leaves out the number of a scheme file, which depends on what was loaded before it.
func seedOf(scheme core.Scheme) uint64 {
	if scheme.Source() != "" {
		return 0
	}
	return uint64(scheme)
}

func newWorkload(c testCase) (*workload, error) {
	w := &workload{testCase: c, now: startTime}
	rng := rand.New(rand.NewPCG(1, seedOf(c.scheme)))
	signer := core.Signer{Scheme: c.scheme, Now: func() time.Time { return time.Unix(startTime-c.skew, 0) }}
	for i := range w.inputs {
		in := &w.inputs[i]
		if w.repeats(i) {
			*in = w.inputs[i%keyCount]
			continue
		}
		if i < w.keys() {
			in.plainKey.ID, in.plainKey.Secret = sample.Credential(rng, c.scheme)
			in.key = core.NewKey(in.plainKey.ID, in.plainKey.Secret)
		} else {
			in.plainKey = w.inputs[i%w.keys()].plainKey
			in.key = w.inputs[i%w.keys()].key
		}
		signingKey := in.key
		if c.forged {
			signingKey = core.NewKey(in.plainKey.ID, sample.WrongSecret(c.scheme, i))
		}
		in.unsigned = sample.Request(rng, c.scheme, c.shape)
		signed := new(core.Signed)
		if err := signer.Sign(signed, in.unsigned, signingKey); err != nil {
			return nil, err
		}
		in.signed = &signed.Request
	}
	return w, nil
}

// verifier has keys of its own, so that it gains nothing from what a signer derived.
func (w *workload) verifier() *core.Verifier {
	var keys []*core.Key
	for _, in := range w.inputs[:w.keys()] {
		keys = append(keys, core.NewKey(in.plainKey.ID, in.plainKey.Secret))
	}
	v := &core.Verifier{Scheme: w.scheme, Keys: core.Keys(keys...), Now: w.clock}
	if w.forged && !w.warm {
		v.CacheBytes = -1
	}
	return v
}

func (w *workload) plainVerifier() *plain.Verifier {
	var keys credential.Set
	for _, in := range w.inputs {
		keys = append(keys, in.plainKey)
	}
	return &plain.Verifier{Scheme: w.scheme, Now: w.clock, Keys: keys.Lookup()}
}

// settledVerifier has seen each key once, so that what a gateway scheme derives from
// a key is not charged to a short sample. Forgeries leave it nothing to keep.
func (w *workload) settledVerifier() *core.Verifier {
	v := w.verifier()
	if !w.scheme.Traits().Detected {
		for _, in := range w.inputs[:w.keys()] {
			v.Verify(in.signed) // the loop judges the verdict
		}
	}
	return v
}

// want is the verdict that every request of the workload must get.
func (w *workload) want() core.Reason {
	if w.forged {
		return core.Mismatch
	}
	return 0
}

func (w *workload) wrongVerdict(got error) error {
	return fmt.Errorf("want the verdict %v, got: %w", w.want().String(), got)
}
