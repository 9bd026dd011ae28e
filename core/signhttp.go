package core

import (
	"bytes"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
)

// SignHTTP returns a signed copy of an outgoing request. It consumes and closes
// the body of r, and changes nothing else of it.
func (s *Signer) SignHTTP(r *http.Request, key *Key) (*http.Request, error) {
	if r.Body != nil {
		defer r.Body.Close()
	}
	body, err := readBody(r, s.Limits.OrDefault().Body)
	if err != nil {
		return nil, err
	}
	copied := &requestCopy{request: *r, url: *r.URL}
	out := &copied.request
	out.URL = &copied.url
	out.RequestURI = ""
	work := httpSignings.Get().(*httpSigning)
	defer work.release()
	work.unsigned.fill(out, body)
	work.unsigned.sortHeaders()
	work.unsigned.addFraming(out)
	if err := s.Sign(&work.signed, &work.unsigned.Request, key); err != nil {
		return nil, err
	}
	work.setTarget(out)
	if !bytes.Equal(work.signed.Body, body) { // Mixpanel has taken old credentials out of a form
		body = bytes.Clone(work.signed.Body)
	}
	setBody(out, body)
	work.setHeaders(out)
	return out, nil
}

// A requestCopy takes one allocation in place of two.
type requestCopy struct {
	request http.Request
	url     url.URL
}

// An httpSigning is the working memory of SignHTTP. Its methods make out, a
// shallow copy of the unsigned request, the signed one.
type httpSigning struct {
	unsigned httpView
	signed   Signed
}

var httpSignings = sync.Pool{New: func() any { return new(httpSigning) }}

// release keeps nothing of the request, and no more memory than a head within the usual limit needs.
func (w *httpSigning) release() {
	isUsual := max(w.signed.headSize(), len(w.signed.buf)) <= DefaultLimits().Head
	w.unsigned.forget()
	clear(w.signed.Headers)
	w.signed.Request = Request{Headers: w.signed.Headers[:0]}
	if isUsual {
		httpSignings.Put(w)
	}
}

func (w *httpSigning) setTarget(out *http.Request) {
	if string(w.signed.Method) != out.Method {
		out.Method = string(w.signed.Method)
	}
	if bytes.Equal(w.signed.URI, w.unsigned.URI) {
		return
	}
	path, query, hasQuery := strings.Cut(string(w.signed.URI), "?")
	out.URL.RawQuery = query
	out.URL.ForceQuery = hasQuery
	if before, _, _ := bytes.Cut(w.unsigned.URI, []byte("?")); path != string(before) {
		setEscapedPath(out.URL, path)
	}
}

func setBody(out *http.Request, body []byte) {
	out.ContentLength = int64(len(body))
	out.Body = nil
	out.GetBody = nil
	if len(body) > 0 {
		out.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(body)), nil }
		out.Body = io.NopCloser(bytes.NewReader(body))
	}
}

// setHeaders shares the text of the headers that the signer has passed on. It cuts
// that of the others from one string, and all lists from one slice.
func (w *httpSigning) setHeaders(out *http.Request) {
	headers := w.signed.Headers
	passedOn := w.countPassedOn()
	text := joinHeaders(headers[passedOn:])
	values := make([]string, len(headers))
	given := out.Header
	out.Header = make(http.Header, len(headers))
	for i := range headers {
		h := &headers[i]
		var name string
		if i < passedOn {
			name, values[i] = stringOf(h.Name), stringOf(h.Value)
		} else {
			name, text = text[:len(h.Name)], text[len(h.Name):]
			values[i], text = text[:len(h.Value)], text[len(h.Value):]
			name = spellingIn(given, name)
		}
		if setsFraming(out, h.Name) {
			continue
		}
		list := values[i : i+1 : i+1]
		if mayRepeat(headers[:i], h.Name) {
			list = append(out.Header[name], values[i])
		}
		out.Header[name] = list
	}
}

// countPassedOn returns how many of the first signed headers still lie in the strings
// of the unsigned request.
func (w *httpSigning) countPassedOn() (n int) {
	signed := w.signed.Headers
	for i := range w.unsigned.Headers {
		h := &w.unsigned.Headers[i]
		if n < len(signed) && isSameMemory(h.Name, signed[n].Name) && isSameMemory(h.Value, signed[n].Value) {
			n++
		}
	}
	return n
}

func isSameMemory(a, b []byte) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

// mayRepeat spares most headers a look-up.
func mayRepeat(earlier []Header, name []byte) bool {
	for i := range slices.Backward(earlier) {
		if len(earlier[i].Name) == len(name) {
			return true
		}
	}
	return false
}

// spellingIn keeps a name as the caller has spelt it, and makes any other canonical,
// so that Header.Get finds what the signer has added.
func spellingIn(given http.Header, name string) string {
	canonical := http.CanonicalHeaderKey(name)
	if canonical != name && given[name] != nil {
		return name
	}
	return canonical
}

func joinHeaders(headers []Header) string {
	var text strings.Builder
	text.Grow((&Request{Headers: headers}).headSize())
	for i := range headers {
		text.Write(headers[i].Name)
		text.Write(headers[i].Value)
	}
	return text.String()
}

// setsFraming reports whether a header is one of the two that net/http writes
// itself, and if so has it do that as it was signed.
func setsFraming(out *http.Request, name []byte) bool {
	if !hTransferEncoding.is(name) {
		return hContentLength.is(name)
	}
	out.TransferEncoding = []string{"chunked"}
	if out.Body != nil {
		out.ContentLength = -1 // or HTTP/2 would send a length that is not signed
	}
	return true
}

// setEscapedPath makes u.RequestURI give the very bytes of path, which may start with an origin.
func setEscapedPath(u *url.URL, path string) {
	u.Opaque = ""
	u.RawPath = path
	u.Path, _ = url.PathUnescape(path) // a broken escape fails the test below
	if !strings.HasPrefix(path, "/") || u.EscapedPath() != path {
		u.Opaque = strings.TrimPrefix(path, u.Scheme+":")
	}
}
