package record

import (
	"encoding/json"
	"io"

	"github.com/sigbench/sigbench/core"
)

// An answer is the output for a record that was verified or could not be used.
type answer struct {
	Name    string   `json:"name"`
	Valid   bool     `json:"valid"`
	Reason  string   `json:"reason,omitempty"`
	Message string   `json:"message,omitempty"`
	Signed  []string `json:"signed,omitempty"`
	Hint    string   `json:"hint,omitempty"`
}

func badRecord(t *task) answer {
	return answer{Name: t.Name, Reason: "bad_record", Message: t.err.Error()}
}

// Verify writes a verdict for each record of r, in order.
func (p *Processor) Verify(w io.Writer, r io.Reader, name string) error {
	return p.stream(w, r, name, p.verifyBatch)
}

func (p *Processor) verifyBatch(batch []*task, enc *json.Encoder) error {
	checks := make([]core.Verification, 0, len(batch)) // one for each task without an error
	for _, t := range batch {
		if t.err != nil {
			continue
		}
		if t.Key != "" && p.key(&t.record, t.Key) == nil {
			t.err = noSecret(t.Key)
			continue
		}
		checks = append(checks, core.Verification{Verifier: p.verifier(t), Request: t.request})
	}
	core.VerifyBatch(checks)
	for _, t := range batch {
		var a answer
		if t.err != nil {
			a = badRecord(t)
		} else {
			a = p.answer(t, checks[0].Verifier, checks[0].Verdict)
			checks = checks[1:]
		}
		if err := enc.Encode(a); err != nil {
			return err
		}
	}
	return nil
}

func (p *Processor) verifier(t *task) *core.Verifier {
	return &core.Verifier{
		Scheme:     t.scheme,
		Now:        t.clock,
		Window:     p.Window,
		Allow:      t.allow,
		CacheBytes: -1, // this Verifier sees one record
		Keys:       func(id []byte) *core.Key { return p.key(&t.record, string(id)) },
	}
}

func (p *Processor) answer(t *task, v *core.Verifier, verdict core.Verdict) answer {
	a := answer{Name: t.Name, Valid: verdict.Valid()}
	if !a.Valid {
		p.Refused++
		a.Reason = verdict.Reason().String()
		a.Message = verdict.Err().Error()
	}
	if p.Explain {
		explanation := v.Explain(t.request)
		a.Signed = explanation.Strings
		a.Hint = explanation.Hint
	}
	return a
}
