package bench

import (
	"bytes"
	"cmp"
	"errors"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

var signImpls = []impl{{"plain", signPlain}, {"fast", signFast}, {"batch", signBatch}, {"floor", floor}}

var errWrongSignature = errors.New("the signature is not the expected one")

// signatureOf returns the part of a signed request that ends in its signature.
func signatureOf(scheme core.Scheme, r *core.Request) []byte {
	if scheme == core.Canonical || scheme == core.SuprSend {
		return r.Headers[len(r.Headers)-1].Value
	}
	return r.URI[bytes.LastIndexByte(r.URI, '&')+1:]
}

func (w *workload) signatures() (all [variants][]byte) {
	for i, in := range w.inputs {
		all[i] = signatureOf(w.scheme, in.signed)
	}
	return all
}

func signFast(w *workload) (loop, error) {
	signer, want := core.Signer{Scheme: w.scheme, Now: w.clock}, w.signatures()
	var signed core.Signed
	return func(n int) error {
		for i := range n {
			in := &w.inputs[i%variants]
			if err := signer.Sign(&signed, in.unsigned, in.key); err != nil {
				return err
			}
			if !carries(&signed.Request, want[i%variants]) {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}

func signBatch(w *workload) (loop, error) {
	signer, want := &core.Signer{Scheme: w.scheme, Now: w.clock}, w.signatures()
	batch := make([]core.Signing, variants)
	for i, in := range w.inputs {
		batch[i] = core.Signing{Signer: signer, Request: in.unsigned, Key: in.key}
	}
	return func(n int) error {
		for done := 0; done < n; done += variants {
			part := batch[:min(n-done, variants)]
			core.SignBatch(part)
			for i := range part {
				if part[i].Err != nil || !carries(&part[i].Signed.Request, want[i]) {
					return cmp.Or(part[i].Err, errWrongSignature)
				}
			}
		}
		return nil
	}, nil
}

func carries(r *core.Request, signature []byte) bool {
	return bytes.HasSuffix(r.URI, signature) || bytes.Equal(r.Headers[len(r.Headers)-1].Value, signature)
}

func signPlain(w *workload) (loop, error) {
	signer := plain.Signer{Scheme: w.scheme, Now: w.clock}
	var requests [variants]*plain.Request
	var want [variants]string
	for i, signature := range w.signatures() {
		requests[i], want[i] = plain.FromView(w.inputs[i].unsigned), string(signature)
	}
	return func(n int) error {
		for i := range n {
			signed, err := signer.Sign(requests[i%variants], w.inputs[i%variants].plainKey)
			if err != nil {
				return err
			}
			if want := want[i%variants]; signed.Header.Get("Authorization") != want && !strings.Contains(signed.URI, want) {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}
