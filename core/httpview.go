package core

import (
	"bytes"
	"cmp"
	"net/http"
	"slices"
	"unsafe"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// An httpView is a Request whose head lies in the strings of an http.Request.
// Those must not be written to, so it is never handed to a caller.
type httpView struct {
	Request
	target []byte // for an outgoing request, whose URL has it in parts
}

func bytesOf(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

// stringOf undoes bytesOf.
func stringOf(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// fill lists the headers in whatever order their map gives.
func (v *httpView) fill(r *http.Request, body []byte) {
	v.Method = bytesOf(cmp.Or(r.Method, http.MethodGet))
	v.URI = v.targetOf(r)
	v.Host = bytesOf(cmp.Or(r.Host, r.URL.Host))
	v.URLScheme = urlSchemeOf(r)
	v.Body = body
	headers := v.Headers[:0]
	for name, values := range r.Header {
		for _, value := range values {
			headers = appendHeader(headers, bytesOf(name), bytesOf(value))
		}
	}
	v.Headers = headers
}

var chunkedHeader = Header{Name: hTransferEncoding, Value: []byte("chunked")}

// addFraming lists, last, the header that net/http keeps apart.
func (v *httpView) addFraming(r *http.Request) {
	if slices.Contains(r.TransferEncoding, "chunked") {
		v.Headers = append(v.Headers, chunkedHeader)
	}
}

func (v *httpView) sortHeaders() {
	slices.SortStableFunc(v.Headers, func(a, b Header) int { return bytes.Compare(a.Name, b.Name) })
}

// orderMatters reports whether some name may be in the map in two spellings. Their
// values would then be joined in any order. net/http's server leaves no such names.
func (v *httpView) orderMatters() bool {
	const mostCompared = 32 // more are sorted sooner than compared in pairs
	if len(v.Headers) > mostCompared {
		return true
	}
	var lengths uint32
	for i := range v.Headers {
		name := v.Headers[i].Name
		length := uint32(1) << slotOf(name)
		if lengths&length != 0 && hasOtherSpelling(v.Headers[:i], name) {
			return true
		}
		lengths |= length
	}
	return false
}

func hasOtherSpelling(headers []Header, name []byte) bool {
	for i := range headers {
		other := headers[i].Name
		if ascii.EqualFold(other, name) && !bytes.Equal(other, name) {
			return true
		}
	}
	return false
}

// forget lets go of the request, and keeps the memory that a usual one needs.
func (v *httpView) forget() {
	const mostHeaders, longestTarget = 256, 8 << 10
	clear(v.Headers)
	v.Request = Request{Headers: v.Headers[:0]}
	if cap(v.Headers) > mostHeaders || cap(v.target) > longestTarget {
		*v = httpView{}
	}
}

// detached returns the request with its head in memory of its own.
func (v *httpView) detached() *Request {
	text := make([]byte, 0, v.headSize()+len(v.Host))
	keep := func(part []byte) []byte {
		start := len(text)
		text = append(text, part...)
		return text[start:len(text):len(text)]
	}
	r := new(v.Request)
	r.Method = keep(r.Method)
	r.URI = keep(r.URI)
	r.Host = keep(r.Host)
	r.Headers = make([]Header, len(v.Headers))
	for i, h := range v.Headers {
		r.Headers[i] = Header{Name: keep(h.Name), Value: keep(h.Value)}
	}
	return r
}

// targetOf prefers what arrived, whatever a router has since done to URL.
func (v *httpView) targetOf(r *http.Request) []byte {
	if r.RequestURI != "" {
		return bytesOf(r.RequestURI)
	}
	u := r.URL
	if u.Opaque != "" || u.Path == "" || u.RawQuery == "" {
		return bytesOf(u.RequestURI())
	}
	v.target = append(v.target[:0], u.EscapedPath()...)
	v.target = append(v.target, '?')
	v.target = append(v.target, u.RawQuery...)
	return v.target
}

// urlSchemeOf trusts the connection of an incoming request, and not its target.
func urlSchemeOf(r *http.Request) string {
	isOutgoing := r.RequestURI == ""
	switch {
	case isOutgoing && r.URL.Scheme != "":
		return r.URL.Scheme
	case r.TLS != nil:
		return "https"
	}
	return "http"
}
