package bench

import (
	"errors"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

var verifyImpls = []impl{
	{name: "plain", loop: verifyPlain, needsTwin: true},
	{name: "fast", loop: verifyFast},
	{name: "batch", loop: verifyBatch, step: variants},
	{name: "floor", loop: floor},
}

func verifyFast(w *workload) (loop, error) {
	v, want := w.settledVerifier(), w.want()
	return func(from, to int) error {
		for i := from; i < to; i++ {
			w.tick(i)
			if got := v.Verify(w.inputs[i%variants].signed).Reason(); got != want {
				return w.wrongVerdict(got)
			}
		}
		return nil
	}, nil
}

// verifyBatch takes all the variants, 64, as one batch.
func verifyBatch(w *workload) (loop, error) {
	v, want := w.settledVerifier(), w.want()
	batch := make([]core.Verification, variants)
	for i, in := range w.inputs {
		batch[i] = core.Verification{Verifier: v, Request: in.signed}
	}
	return func(from, to int) error {
		for done := from; done < to; done += variants {
			w.tick(done + variants - 1)
			part := batch[:min(to-done, variants)]
			core.VerifyBatch(part)
			for i := range part {
				if got := part[i].Verdict.Reason(); got != want {
					return w.wrongVerdict(got)
				}
			}
		}
		return nil
	}, nil
}

// verifyPlain converts the requests beforehand: an SDK starts from strings.
func verifyPlain(w *workload) (loop, error) {
	var requests [variants]*plain.Request
	for i, in := range w.inputs {
		requests[i] = plain.FromView(in.signed)
	}
	v := w.plainVerifier()
	return func(from, to int) error {
		for i := from; i < to; i++ {
			w.tick(i)
			err := v.Verify(requests[i%variants])
			isRight := err == nil && !w.forged || errors.Is(err, w.want())
			if !isRight {
				return w.wrongVerdict(err)
			}
		}
		return nil
	}, nil
}
