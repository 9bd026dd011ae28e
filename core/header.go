package core

import (
	"strconv"

	"github.com/sigbench/sigbench/core/internal/ascii"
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

func (n headerName) is(name []byte) bool {
	return string(name) == string(n) || ascii.EqualFold(name, []byte(n))
}

// A headerIndex says where among a request's headers to look for a name, by its
// length. Few names share a length, so a look-up seldom compares more than one.
type headerIndex struct {
	lengths uint32 // has the bit of each slot that is in use
	spans   [lengthSlots]struct{ first, end uint32 }
}

// lengthSlots is more than the length of nearly any name.
const lengthSlots = 32

func slotOf(name []byte) uint { return uint(len(name)) % lengthSlots }

// fill indexes headers, and returns the bytes in their names and values.
func (x *headerIndex) fill(headers []Header) (size int) {
	var lengths uint32
	for i := range headers {
		h := &headers[i]
		size += len(h.Name) + len(h.Value)
		slot := slotOf(h.Name)
		if lengths>>slot&1 == 0 {
			x.spans[slot].first = uint32(i)
		}
		x.spans[slot].end = uint32(i + 1)
		lengths |= 1 << slot
	}
	x.lengths = lengths
	return size
}

func (x *headerIndex) mayHave(name headerName) bool { return x.lengths>>slotOf(name)&1 != 0 }

// header returns the last value of a header, trimmed.
func (j *job) header(name headerName) (f field) {
	if !j.headerIndex.mayHave(name) {
		return field{}
	}
	span := &j.headerIndex.spans[slotOf(name)]
	for i := span.first; i < span.end; i++ {
		if h := &j.headers[i]; name.is(h.Name) {
			f.value = ascii.Trim(h.Value)
			f.count++
		}
	}
	return f
}

// copyHeaders passes on the request's headers, but for those to be replaced.
func (j *job) copyHeaders(dst *Signed, replaced ...headerName) {
	if !j.mayHaveAny(replaced) {
		dst.Headers = append(dst.Headers, j.headers...)
		return
	}
	for i := range j.headers {
		if h := &j.headers[i]; !isAmong(h.Name, replaced) {
			dst.Headers = appendHeader(dst.Headers, h.Name, h.Value)
		}
	}
}

func (j *job) mayHaveAny(names []headerName) bool {
	for _, name := range names {
		if j.headerIndex.mayHave(name) {
			return true
		}
	}
	return false
}

func isAmong(name []byte, names []headerName) bool {
	for _, n := range names {
		if len(n) == len(name) && n.is(name) {
			return true
		}
	}
	return false
}

// appendHeader writes in place: copying a Header that has just been put together stalls the CPU.
func appendHeader(headers []Header, name, value []byte) []Header {
	headers = append(headers, Header{})
	added := &headers[len(headers)-1]
	added.Name = name
	added.Value = value
	return headers
}

// addHeader returns the header as a verifier will find it.
func (s *Signed) addHeader(name headerName, value []byte) field {
	s.Headers = appendHeader(s.Headers, name, value)
	return field{value: value, count: 1}
}

func (j *job) addDate(dst *Signed) field {
	return dst.addHeader(hDate, dst.keep(j.dates.Append(dst.buf, j.now)))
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

// appendJoined appends the values of a header, each trimmed and with separator
// between them, and counts them. It fails on a value with a line end, which
// could pass for further lines of a signed string.
func (j *job) appendJoined(dst []byte, name headerName, separator string) (_ []byte, count int, f *fault) {
	for _, h := range j.candidates(name) {
		if !name.is(h.Name) {
			continue
		}
		if !isHeaderValue(h.Value) {
			return dst, count, badValue
		}
		if count > 0 {
			dst = append(dst, separator...)
		}
		dst = append(dst, ascii.Trim(h.Value)...)
		count++
	}
	return dst, count, nil
}

// candidates returns a run of the request's headers that has all those of a name.
func (j *job) candidates(name headerName) []Header {
	if !j.headerIndex.mayHave(name) {
		return nil
	}
	span := &j.headerIndex.spans[slotOf(name)]
	return j.headers[span.first:span.end]
}

// readBack lets a signer look up the headers that it sends, as a verifier would.
func (j *job) readBack(dst *Signed) {
	j.headers = dst.Headers
	j.headerIndex.fill(dst.Headers)
}
