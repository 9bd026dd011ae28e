package bench

import (
	"cmp"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

var signImpls = []impl{
	{name: "plain", loop: audited(signPlain), needsTwin: true},
	{name: "fast", loop: audited(signFast)},
	{name: "batch", loop: audited(signBatch), step: variants},
	{name: "floor", loop: floor},
}

func signFast(w *workload) (loop, error) {
	want, err := w.signatures()
	if err != nil {
		return nil, err
	}
	signer := core.Signer{Scheme: w.scheme, Now: w.clock}
	var signed core.Signed
	return func(from, to int) error {
		for i := from; i < to; i++ {
			in := &w.inputs[i%variants]
			if err := signer.Sign(&signed, in.unsigned, in.key); err != nil {
				return err
			}
			if !want[i%variants].isIn(&signed.Request) {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}

func signBatch(w *workload) (loop, error) {
	want, err := w.signatures()
	if err != nil {
		return nil, err
	}
	signer := &core.Signer{Scheme: w.scheme, Now: w.clock}
	batch := make([]core.Signing, variants)
	for i, in := range w.inputs {
		batch[i] = core.Signing{Signer: signer, Request: in.unsigned, Key: in.key}
	}
	return func(from, to int) error {
		for done := from; done < to; done += variants {
			part := batch[:min(to-done, variants)]
			core.SignBatch(part)
			for i := range part {
				if part[i].Err != nil || !want[i].isIn(&part[i].Signed.Request) {
					return cmp.Or(part[i].Err, errWrongSignature)
				}
			}
		}
		return nil
	}, nil
}

func signPlain(w *workload) (loop, error) {
	want, err := w.signatures()
	if err != nil {
		return nil, err
	}
	signer := plain.Signer{Scheme: w.scheme, Now: w.clock}
	v := w.verifier()
	var requests [variants]*plain.Request
	var isRight [variants]func(*plain.Request) bool
	for i, in := range w.inputs {
		requests[i] = plain.FromView(in.unsigned)
		if w.repeats(i) {
			isRight[i] = isRight[i%keyCount]
			continue
		}
		first, err := signer.Sign(requests[i], in.plainKey)
		if err != nil {
			return nil, err
		}
		if !v.Verify(viewOf(first)).Valid() {
			return nil, errWrongSignature
		}
		isRight[i] = want[i].plainCheck(first)
	}
	return func(from, to int) error {
		for i := from; i < to; i++ {
			signed, err := signer.Sign(requests[i%variants], w.inputs[i%variants].plainKey)
			if err != nil {
				return err
			}
			if !isRight[i%variants](signed) {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}
