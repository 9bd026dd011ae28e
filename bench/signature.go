package bench

import (
	"bytes"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/sample"
)

var errWrongSignature = errors.New("the signature is not the expected one")

// A signature is the text that a signer must produce for an input, and its place.
type signature struct {
	header int    // the index of the header that holds it, or inURI
	name   string // of that header
	start  int
	text   []byte
	// auditor, if set, stands in for the rest, as the text is new each time.
	auditor *auditor
}

const inURI = -1

// signatures finds the signature of each input without knowing the scheme: it is
// what changes with the secret. Each must first pass the verifier.
func (w *workload) signatures() (all [variants]signature, err error) {
	signer := core.Signer{Scheme: w.scheme, Now: w.clock}
	v := w.verifier()
	if w.hasNonce {
		shared := &auditor{verifier: v, first: w.distinct()}
		for i := range all {
			all[i].auditor = shared
		}
		return all, nil
	}
	var other core.Signed
	for i, in := range w.inputs {
		if w.repeats(i) {
			all[i] = all[i%keyCount]
			continue
		}
		if verdict := v.Verify(in.signed); !verdict.Valid() {
			return all, w.wrongVerdict(verdict.Err())
		}
		otherKey := core.NewKey(in.plainKey.ID, sample.WrongSecret(w.scheme, i))
		if err := signer.Sign(&other, in.unsigned, otherKey); err != nil {
			return all, err
		}
		var differs bool
		all[i], differs = whatDiffers(in.signed, &other.Request)
		if !differs {
			return all, errors.New("nothing of a signed request depends on the secret")
		}
	}
	return all, nil
}

func whatDiffers(r, other *core.Request) (_ signature, differs bool) {
	if start, text := differingSpan(r.URI, other.URI); len(text) > 0 {
		return signature{header: inURI, start: start, text: text}, true
	}
	for i, h := range r.Headers[:min(len(r.Headers), len(other.Headers))] {
		if start, text := differingSpan(h.Value, other.Headers[i].Value); len(text) > 0 {
			return signature{header: i, name: string(h.Name), start: start, text: text}, true
		}
	}
	return signature{}, false
}

// differingSpan returns what is left of a without the start and the end that b shares.
func differingSpan(a, b []byte) (start int, span []byte) {
	for start < min(len(a), len(b)) && a[start] == b[start] {
		start++
	}
	a, b = a[start:], b[start:]
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return start, a
}

func (s *signature) isIn(r *core.Request) bool {
	if s.auditor != nil {
		return s.auditor.passes(r)
	}
	part := r.URI
	if s.header != inURI && s.header < len(r.Headers) {
		part = r.Headers[s.header].Value
	}
	return s.start <= len(part) && bytes.HasPrefix(part[s.start:], s.text)
}

// plainCheck looks anywhere in the URI or the header, as plain code orders
// parameters in its own way. It may also word a header, such as a token's claims,
// in its own way. It must then keep to that of valid, which it signed before.
func (s *signature) plainCheck(valid *plain.Request) func(*plain.Request) bool {
	if s.auditor != nil {
		return s.auditor.passesPlain
	}
	text := string(s.text)
	if s.header == inURI {
		return func(r *plain.Request) bool { return strings.Contains(r.URI, text) }
	}
	if own := valid.Header.Get(s.name); !strings.Contains(own, text) {
		return func(r *plain.Request) bool { return r.Header.Get(s.name) == own }
	}
	return func(r *plain.Request) bool { return strings.Contains(r.Header.Get(s.name), text) }
}

// httpCheck wants the query or the header to stay that of valid, which was signed before.
func (s *signature) httpCheck(valid *http.Request) func(*http.Request) bool {
	if a := s.auditor; a != nil {
		return func(r *http.Request) bool { return !a.isDue() || isValidHTTP(a.verifier, r) }
	}
	if s.header == inURI {
		return func(r *http.Request) bool { return r.URL.RawQuery == valid.URL.RawQuery }
	}
	name := http.CanonicalHeaderKey(s.name)
	want := valid.Header[name]
	return func(r *http.Request) bool { return len(want) > 0 && slices.Equal(r.Header[name], want) }
}
