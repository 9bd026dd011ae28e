package core

import (
	"cmp"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// A Request is a view of an HTTP request as it is on the wire. The package
// reads its bytes during a call, never changes them and keeps none afterwards.
type Request struct {
	Method []byte
	// URI is the request target, still percent-encoded. Of an absolute URL
	// only the path and the query count.
	URI     []byte
	Headers []Header
	Body    []byte
}

// A Header is one header line. Names match in any letter case, and a repeated
// header is several Headers.
type Header struct {
	Name, Value []byte
}

// Limits bound the work that one request can cause. A zero field means its
// value in [DefaultLimits]. No limit can exceed 1 GiB.
type Limits struct {
	Body   int // bytes of body
	Head   int // bytes of method, URI, header names and header values
	Params int // parameters in the query, and in a form body that is signed
}

// DefaultLimits returns 8 MiB of body, 32 KiB of head and 1,000 parameters.
func DefaultLimits() Limits { return Limits{}.OrDefault() }

// OrDefault returns the limits in force: l with its zero fields filled in.
func (l Limits) OrDefault() Limits {
	const most = 1 << 30 // offsets into a request are 32 bits wide
	return Limits{
		Body:   min(cmp.Or(l.Body, 8<<20), most),
		Head:   min(cmp.Or(l.Head, 32<<10), most),
		Params: min(cmp.Or(l.Params, 1000), most),
	}
}

// A headerID names a header that some scheme reads.
type headerID uint8

const (
	hAuthorization headerID = iota
	hDate
	hAPIKey
	hContentType
	hContentLength
	hTransferEncoding
	hOther
)

var headerNames = [hOther][]byte{
	[]byte("Authorization"), []byte("Date"), []byte("X-Api-Key"),
	[]byte("Content-Type"), []byte("Content-Length"), []byte("Transfer-Encoding"),
}

// identify relies on the names differing in length.
func identify(name []byte) headerID {
	var id headerID
	switch len(name) {
	case len("authorization"):
		id = hAuthorization
	case len("date"):
		id = hDate
	case len("x-api-key"):
		id = hAPIKey
	case len("content-type"):
		id = hContentType
	case len("content-length"):
		id = hContentLength
	case len("transfer-encoding"):
		id = hTransferEncoding
	default:
		return hOther
	}
	if string(name) == string(headerNames[id]) || ascii.EqualFold(name, headerNames[id]) {
		return id
	}
	return hOther
}
