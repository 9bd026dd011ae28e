package record

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"

	"github.com/sigbench/sigbench/core"
)

// Sign writes each record of r signed and without its secret, in order.
func (p *Processor) Sign(w io.Writer, r io.Reader, name string) error {
	return p.stream(w, r, name, func(batch []*task, enc *json.Encoder) error {
		signings := make([]core.Signing, 0, len(batch))
		for _, t := range batch {
			if signer, key := p.signer(t); t.err == nil {
				signings = append(signings, core.Signing{Signer: signer, Request: t.request, Key: key})
			}
		}
		core.SignBatch(signings)
		for _, t := range batch {
			var signed *core.Signed
			if t.err == nil {
				signed, t.err, signings = &signings[0].Signed, signings[0].Err, signings[1:]
			}
			if err := writeSigned(enc, t, signed); err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *Processor) signer(t *task) (*core.Signer, *core.Key) {
	if t.Key == "" && len(p.Keys) > 0 {
		t.Key = p.Keys[0].ID()
	}
	key := p.key(&t.record, t.Key)
	switch {
	case t.err != nil:
	case t.scheme == core.Auto:
		t.err = errors.New("the record names no scheme; add one or give --scheme")
	case t.Key == "":
		t.err = errors.New("the record names no key; add one or give --api-key")
	case key == nil:
		t.err = noSecret(t.Key)
	}
	return &core.Signer{Scheme: t.scheme, Now: t.clock, Lifetime: p.Lifetime, Allow: t.allow}, key
}

func writeSigned(enc *json.Encoder, t *task, signed *core.Signed) error {
	if t.err != nil {
		return enc.Encode(badRecord(t))
	}
	r := t.record
	r.Scheme, r.Secret, r.URI, r.Headers = t.scheme.String(), "", string(signed.URI), signed.Headers
	r.Body = base64.StdEncoding.EncodeToString(signed.Body)
	return enc.Encode(r)
}
