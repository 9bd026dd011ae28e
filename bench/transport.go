package bench

import (
	"bytes"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

var transportImpls = []impl{
	{name: "plain", loop: audited(sendPlain), needsTwin: true},
	{name: "fast", loop: audited(sendFast)},
}

func sendFast(w *workload) (loop, error) {
	return sendInTurn(w, func(in *input, base http.RoundTripper) http.RoundTripper {
		return &core.Transport{Signer: core.Signer{Scheme: w.scheme, Now: w.clock}, Key: in.key, Base: base}
	})
}

func sendPlain(w *workload) (loop, error) {
	return sendInTurn(w, func(in *input, base http.RoundTripper) http.RoundTripper {
		return &plainTransport{signer: plain.Signer{Scheme: w.scheme, Now: w.clock}, key: &in.plainKey, base: base}
	})
}

// A plainTransport is the least that a user of an SDK would write. It copies only
// what a RoundTripper must not change, and leaves the headers to the signer to copy.
type plainTransport struct {
	signer plain.Signer
	key    *plain.Key
	base   http.RoundTripper
}

func (t *plainTransport) RoundTrip(r *http.Request) (_ *http.Response, err error) {
	unsigned := plain.Request{Method: r.Method, URI: r.URL.RequestURI(), Header: r.Header, Host: r.Host}
	if r.Body != http.NoBody {
		defer r.Body.Close()
		unsigned.Body, err = io.ReadAll(r.Body)
		if err != nil {
			return nil, err
		}
	}
	signed, err := t.signer.Sign(&unsigned, *t.key)
	if err != nil {
		return nil, err
	}
	out := r.WithContext(r.Context())
	out.Header = signed.Header
	if signed.URI != unsigned.URI {
		out.URL = new(*r.URL)
		_, out.URL.RawQuery, _ = strings.Cut(signed.URI, "?")
	}
	if len(signed.Body) > 0 {
		out.Body = io.NopCloser(bytes.NewReader(signed.Body))
	}
	return t.base.RoundTrip(out)
}

// A receiver stands in for the network. It keeps the last request.
type receiver struct {
	last   *http.Request
	answer http.Response
}

func (r *receiver) RoundTrip(signed *http.Request) (*http.Response, error) {
	r.last = signed
	return &r.answer, nil
}

// A sending is an input on its way through a transport.
type sending struct {
	request   *reusedRequest
	transport http.RoundTripper
	isRight   func(*http.Request) bool
}

func (s *sending) send() error {
	_, err := s.transport.RoundTrip(s.request.rewound()) //nolint:bodyclose // a receiver's answer has none
	return err
}

func sendInTurn(w *workload, newTransport func(*input, http.RoundTripper) http.RoundTripper) (loop, error) {
	want, err := w.signatures()
	if err != nil {
		return nil, err
	}
	v := w.verifier()
	base := new(receiver)
	var all [variants]sending
	for i := range all {
		in, s := &w.inputs[i], &all[i]
		if s.request, err = asOutgoing(in.unsigned); err != nil {
			return nil, err
		}
		s.transport = newTransport(in, base)
		if err := s.send(); err != nil {
			return nil, err
		}
		if !isValidHTTP(v, base.last) {
			return nil, errWrongSignature
		}
		s.isRight = want[i].httpCheck(base.last)
	}
	return func(from, to int) error {
		for i := from; i < to; i++ {
			s := &all[i%variants]
			if err := s.send(); err != nil {
				return err
			}
			if !s.isRight(base.last) {
				return errWrongSignature
			}
		}
		return nil
	}, nil
}

func asOutgoing(view *core.Request) (*reusedRequest, error) {
	url := "https://" + hostOf(view) + string(view.URI)
	r, err := http.NewRequest(string(view.Method), url, bytes.NewReader(view.Body)) //nolint:noctx // it is never sent
	if err != nil {
		return nil, err
	}
	r.Header = plain.FromView(view).Header
	return reuse(r, view.Body), nil
}

// isValidHTTP verifies an outgoing request, with the length that net/http would send.
func isValidHTTP(v *core.Verifier, r *http.Request) bool {
	if r.ContentLength > 0 {
		r.Header.Set("Content-Length", strconv.FormatInt(r.ContentLength, 10))
	}
	verdict, _ := v.VerifyHTTP(r) // with an error it is not valid
	return verdict.Valid()
}
