package bench

import (
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// auditEvery is rare enough to add about 0.1 % to the time of signing. Being
// prime, it comes to each input in turn.
const auditEvery = 1021

// An auditor judges signatures that have a nonce, and so cannot be known beforehand.
// Verifying each would double the time that is measured. So it verifies the first
// few, which are signed before the timing starts, and from then on one in auditEvery.
type auditor struct {
	verifier *core.Verifier
	first    int
	seen     int
}

func (a *auditor) isDue() bool {
	a.seen++
	return a.seen <= a.first || a.seen%auditEvery == 0
}

func (a *auditor) passes(r *core.Request) bool {
	return !a.isDue() || a.verifier.Verify(r).Valid()
}

func (a *auditor) passesPlain(r *plain.Request) bool {
	return !a.isDue() || a.verifier.Verify(viewOf(r)).Valid()
}

func viewOf(r *plain.Request) *core.Request {
	view := &core.Request{
		Method:    []byte(r.Method),
		URI:       []byte(r.URI),
		Body:      r.Body,
		Host:      []byte(r.Host),
		URLScheme: r.URLScheme,
	}
	for name, values := range r.Header {
		for _, value := range values {
			view.Headers = append(view.Headers, core.Header{Name: []byte(name), Value: []byte(value)})
		}
	}
	return view
}

// audited has a loop that signs make the auditor's first few signatures at once.
func audited(build func(*workload) (loop, error)) func(*workload) (loop, error) {
	return func(w *workload) (loop, error) {
		run, err := build(w)
		if err != nil || !w.hasNonce {
			return run, err
		}
		return run, run(0, w.distinct())
	}
}
