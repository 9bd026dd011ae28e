package core

import (
	"strconv"

	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/date"
)

// A headerName is spelt as a signer sends it, and matches in any letter case.
type headerName []byte

// The headers of HTTP itself. A scheme names any others in its own file.
var (
	hAuthorization    = headerName("Authorization")
	hDate             = headerName("Date")
	hContentType      = headerName("Content-Type")
	hContentLength    = headerName("Content-Length")
	hTransferEncoding = headerName("Transfer-Encoding")
)

var jsonType = []byte("application/json")

// is keeps the commonest answer, another length, small enough to be inlined.
func (n headerName) is(name []byte) bool { return len(name) == len(n) && n.isSpelt(name) }

func (n headerName) isSpelt(name []byte) bool {
	return string(name) == string(n) || ascii.EqualFold(name, []byte(n))
}

// header returns the last value of a header, trimmed.
func (j *job) header(name headerName) (f field) {
	for i := range j.headers {
		if h := &j.headers[i]; name.is(h.Name) {
			f.value = ascii.Trim(h.Value)
			f.count++
		}
	}
	return f
}

// copyHeaders passes on the request's headers, but for those to be replaced.
func (j *job) copyHeaders(dst *Signed, replaced ...headerName) {
	for _, h := range j.headers {
		if !isAmong(h.Name, replaced) {
			dst.Headers = append(dst.Headers, h)
		}
	}
}

func isAmong(name []byte, names []headerName) bool {
	for _, n := range names {
		if n.is(name) {
			return true
		}
	}
	return false
}

// addHeader returns the header as a verifier will find it.
func (s *Signed) addHeader(name headerName, value []byte) field {
	s.Headers = append(s.Headers, Header{Name: name, Value: value})
	return field{value: value, count: 1}
}

func (j *job) addDate(dst *Signed) field {
	return dst.addHeader(hDate, dst.keep(date.Append(dst.buf, j.now)))
}

// addContentLength adds nothing to a chunked request, which cannot have a length.
func (j *job) addContentLength(dst *Signed) field {
	if j.header(hTransferEncoding).count > 0 {
		return field{}
	}
	length := dst.keep(strconv.AppendInt(dst.buf, int64(len(dst.Body)), 10))
	return dst.addHeader(hContentLength, length)
}

// fitsHeader reports whether a key's ID would arrive in a header as it was sent.
func fitsHeader(id []byte) bool {
	return !ascii.HasControlOr(id, ascii.Del) && len(ascii.Trim(id)) == len(id)
}
