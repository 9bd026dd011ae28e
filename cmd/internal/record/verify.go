package record

import (
	"cmp"
	"encoding/json"
	"errors"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/unpicked"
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

func (p *Processor) verifyBatch(batch []*task, enc *json.Encoder) error {
	checks := make([]core.Verification, 0, len(batch)) // one for each task without an error
	for _, t := range batch {
		if t.err != nil {
			continue
		}
		verifier, err := p.verifier(t)
		if err != nil {
			t.err = err
			continue
		}
		checks = append(checks, core.Verification{Verifier: verifier, Request: t.request})
	}
	if !p.Plain {
		core.VerifyBatch(checks)
	}
	for _, t := range batch {
		var a answer
		if t.err != nil {
			a = badRecord(t)
		} else {
			a = p.answer(t, &checks[0])
			checks = checks[1:]
		}
		if err := enc.Encode(a); err != nil {
			return err
		}
	}
	return nil
}

// verifier fails if the one key that the record is bound to has no usable secret.
func (p *Processor) verifier(t *task) (*core.Verifier, error) {
	v := &core.Verifier{
		Scheme:     t.scheme,
		Now:        t.clock,
		Window:     p.Window,
		Allow:      t.allow,
		Settings:   &t.defaults.Settings,
		CacheBytes: -1, // this Verifier sees one record
	}
	only, isBound := t.onlyCredential()
	switch {
	case isBound:
		key := p.prepared(only)
		v.Keys = core.Keys(key)
		return v, v.Check(key)
	case t.Key != "":
		return nil, noSecret(t.Key)
	}
	v.Keys = func(id []byte) *core.Key {
		found, ok := t.credential(string(id))
		if !ok {
			return nil
		}
		return p.prepared(found)
	}
	if unnamed := v.Keys([]byte(core.DefaultKeyID)); unnamed != nil {
		return v, v.Check(unnamed)
	}
	return v, nil
}

func (p *Processor) answer(t *task, check *core.Verification) answer {
	err := check.Verdict.Err()
	if p.Plain {
		err = verifyPlainly(t, check.Verifier)
	}
	a := answer{Name: t.Name, Valid: err == nil}
	if !a.Valid {
		p.Refused++
		reason, _ := errors.AsType[core.Reason](err)
		a.Reason = reason.String()
		a.Message = err.Error()
		if t.scheme == core.Auto {
			a.Message = cmp.Or(unpicked.Advice(t.request, reason), a.Message)
		}
	}
	needsWords := t.isPasted && !a.Valid
	if !p.Explain && !needsWords {
		return a
	}
	explanation := check.Verifier.Explain(t.request)
	a.Hint = explanation.Hint
	if p.Explain {
		a.Signed = explanation.Strings
	}
	if needsWords {
		p.OnRefusal(inWords(a, explanation.Strings, t.notes))
	}
	return a
}

// verifyPlainly does the work of v with package plain.
func verifyPlainly(t *task, v *core.Verifier) error {
	twin := plain.Verifier{
		Scheme:   v.Scheme,
		Keys:     t.credential,
		Now:      v.Now,
		Window:   v.Window,
		Allow:    v.Allow,
		Settings: v.Settings,
	}
	if v.Scheme == core.Auto {
		twin.Scheme = core.Detect(t.request, v.Limits)
	}
	if only, isBound := t.onlyCredential(); isBound {
		twin.Keys = credential.Set{only}.Lookup()
	}
	return twin.Verify(plain.FromView(t.request))
}
