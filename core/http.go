package core

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// FromHTTP returns a view of an incoming or outgoing request. It reads the body
// and puts it back for the next reader. A body past the limit is an error that
// wraps [Oversized], and is not read beyond the limit. A body that has already
// been read is one that wraps [MalformedRequest].
func FromHTTP(r *http.Request, limits Limits) (*Request, error) {
	body, err := readBody(r, limits.OrDefault().Body)
	if err != nil {
		return nil, err
	}
	// RequestURI is what arrived, whatever a router has since done to URL.
	uri := r.RequestURI
	if uri == "" {
		uri = r.URL.RequestURI()
	}
	view := &Request{
		Method:  []byte(cmp.Or(r.Method, http.MethodGet)),
		URI:     []byte(uri),
		Headers: make([]Header, 0, len(r.Header)+1),
		Body:    body,
	}
	for _, name := range slices.Sorted(maps.Keys(r.Header)) {
		for _, value := range r.Header[name] {
			view.Headers = append(view.Headers, Header{[]byte(name), []byte(value)})
		}
	}
	if slices.Contains(r.TransferEncoding, "chunked") {
		view.Headers = append(view.Headers, Header{[]byte("Transfer-Encoding"), []byte("chunked")})
	}
	return view, nil
}

func readBody(r *http.Request, limit int) ([]byte, error) {
	if r.Body == nil || r.Body == http.NoBody {
		if hadForm(r) {
			return nil, bodyConsumed
		}
		return nil, nil
	}
	if r.ContentLength > int64(limit) {
		return nil, bodyTooLarge
	}
	// A declared length is only a claim, so it reserves no more than 64 KiB.
	body := bytes.NewBuffer(make([]byte, 0, min(max(r.ContentLength, 0), 64<<10)+bytes.MinRead))
	_, err := body.ReadFrom(io.LimitReader(r.Body, int64(limit)+1))
	r.Body = replayedBody{io.MultiReader(bytes.NewReader(body.Bytes()), r.Body), r.Body}
	switch {
	case err != nil:
		return nil, fmt.Errorf("reading the request body: %w", err)
	case body.Len() > limit:
		return nil, bodyTooLarge
	case body.Len() == 0 && hadBody(r):
		return nil, bodyConsumed
	}
	return body.Bytes(), nil
}

// bodyConsumed keeps a body that something else has read, such as a form that a
// logger has parsed, from passing with the signature of an empty one.
var bodyConsumed = refusal(MalformedRequest, "the body was read before it could be signed or verified")

func hadBody(r *http.Request) bool { return r.ContentLength > 0 || hadForm(r) }

func hadForm(r *http.Request) bool { return len(r.PostForm) > 0 || r.MultipartForm != nil }

type replayedBody struct {
	io.Reader
	io.Closer
}

// SignHTTP returns a signed copy of an outgoing request. It consumes and closes
// the body of r, and changes nothing else of it.
func (s *Signer) SignHTTP(r *http.Request, key *Key) (*http.Request, error) {
	if r.Body != nil {
		defer r.Body.Close()
	}
	out := r.WithContext(r.Context())
	out.RequestURI = ""
	view, err := FromHTTP(out, s.Limits)
	if err != nil {
		return nil, err
	}
	var signed Signed
	if err := s.Sign(&signed, view, key); err != nil {
		return nil, err
	}
	url := *r.URL
	_, url.RawQuery, url.ForceQuery = strings.Cut(string(signed.URI), "?")
	out.URL = &url
	out.Method = string(signed.Method)
	out.Header = make(http.Header, len(signed.Headers))
	for _, h := range signed.Headers {
		// net/http writes these two itself.
		if id := identify(h.Name); id != hContentLength && id != hTransferEncoding {
			out.Header[string(h.Name)] = append(out.Header[string(h.Name)], string(h.Value))
		}
	}
	out.ContentLength, out.Body, out.GetBody = int64(len(signed.Body)), nil, nil
	if len(signed.Body) > 0 {
		out.Body = io.NopCloser(bytes.NewReader(signed.Body))
		out.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(signed.Body)), nil }
	}
	if slices.ContainsFunc(signed.Headers, func(h Header) bool { return identify(h.Name) == hTransferEncoding }) {
		out.TransferEncoding = []string{"chunked"}
		if out.Body != nil {
			out.ContentLength = -1 // or HTTP/2 would send a length that is not signed
		}
	}
	return out, nil
}

// A Transport is an [http.RoundTripper] that signs each request as it is sent.
// A redirect that leaves the first request's scheme and host goes unsigned,
// since whoever receives a signature can replay it.
type Transport struct {
	Signer Signer
	Key    *Key
	Base   http.RoundTripper // nil means http.DefaultTransport
}

// RoundTrip implements [http.RoundTripper].
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	base := t.Base
	if base == nil {
		base = http.DefaultTransport
	}
	for hop := r; hop.Response != nil && hop.Response.Request != nil; {
		hop = hop.Response.Request
		if hop.URL.Host != r.URL.Host || hop.URL.Scheme != r.URL.Scheme {
			return base.RoundTrip(r)
		}
	}
	signed, err := t.Signer.SignHTTP(r, t.Key)
	if err != nil {
		return nil, fmt.Errorf("signing the request: %w", err)
	}
	resp, err := base.RoundTrip(signed)
	if resp != nil {
		resp.Request = r // keeps the signature out of logs
	}
	return resp, err
}
