package bench

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/sample"
)

// A testCase is a kind of request.
type testCase struct {
	name   string
	shape  sample.Shape
	skew   int64 // seconds by which the client's clock is behind
	forged bool  // signed with the wrong secret
	warm   bool  // the verifier may remember work from earlier requests
}

func (c testCase) verifyOnly() bool { return c.skew != 0 || c.forged }

func casesOf(scheme core.Scheme) []testCase {
	cases := []testCase{{name: "small"}, {name: "params50", shape: sample.Shape{Params: 50}}}
	traits := scheme.Traits()
	if traits.UnsentTime {
		cases = append(cases,
			testCase{name: "skewed", skew: 240},
			testCase{name: "forged", forged: true},
			testCase{name: "forged-warm", forged: true, warm: true})
	}
	if traits.SignsBody || traits.SignsForm {
		cases = append(cases,
			testCase{name: "1KiB", shape: sample.Shape{Body: 1 << 10}},
			testCase{name: "16KiB", shape: sample.Shape{Body: 16 << 10}},
			testCase{name: "1MiB", shape: sample.Shape{Body: hugeBody}})
	}
	return cases
}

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
	scheme core.Scheme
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

// repeats reports whether an input is the same as the first with its key.
func (w *workload) repeats(i int) bool { return i >= keyCount && w.shape.Body >= hugeBody }

func newWorkload(scheme core.Scheme, c testCase) (*workload, error) {
	w := &workload{testCase: c, scheme: scheme, now: startTime}
	rng := rand.New(rand.NewPCG(1, uint64(scheme)))
	signer := core.Signer{Scheme: scheme, Now: func() time.Time { return time.Unix(startTime-c.skew, 0) }}
	for i := range w.inputs {
		in := &w.inputs[i]
		if w.repeats(i) {
			*in = w.inputs[i%keyCount]
			continue
		}
		if i < keyCount {
			in.plainKey.ID, in.plainKey.Secret = sample.Credential(rng, scheme)
			in.key = core.NewKey(in.plainKey.ID, in.plainKey.Secret)
		} else {
			in.plainKey = w.inputs[i%keyCount].plainKey
			in.key = w.inputs[i%keyCount].key
		}
		signingKey := in.key
		if c.forged {
			signingKey = core.NewKey(in.plainKey.ID, fmt.Sprint("guess ", i))
		}
		in.unsigned = sample.Request(rng, scheme, c.shape)
		signed := new(core.Signed)
		if err := signer.Sign(signed, in.unsigned, signingKey); err != nil {
			return nil, err
		}
		in.signed = &signed.Request
	}
	return w, nil
}

func (w *workload) verifier() *core.Verifier {
	var keys []*core.Key
	for _, in := range w.inputs[:keyCount] {
		keys = append(keys, in.key)
	}
	v := &core.Verifier{Scheme: w.scheme, Keys: core.Keys(keys...), Now: w.clock}
	if w.forged && !w.warm {
		v.CacheBytes = -1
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
