package template

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/sigbench/sigbench/core"
)

// A Filler holds the memory in which one goroutine fills request after request.
type Filler struct {
	view   core.Request
	buffer []byte

	// Of the present request, in which each has one value.
	request *Request
	seq     uint64
	uuid    []byte // empty until it is needed
	unix    int64  // zero until it is needed
}

// Fill returns the view that r was parsed from, as request number seq. That is valid until
// the next call. A nil Request has nothing to fill.
func (f *Filler) Fill(r *Request, view *core.Request, seq uint64) *core.Request {
	if r == nil {
		return view
	}
	f.request = r
	f.seq = seq
	f.uuid = f.uuid[:0]
	f.unix = 0
	f.buffer = f.buffer[:0]

	headers := append(f.view.Headers[:0], view.Headers...)
	for _, h := range r.headers {
		// A receiver trims the value, so the signer must see it so.
		headers[h.index].Value = bytes.Trim(f.fill(h.value), " \t")
	}
	f.view = *view
	f.view.Headers = headers
	if len(r.uri.slots) > 0 {
		f.view.URI = f.fill(r.uri)
	}
	if len(r.body.slots) > 0 {
		f.view.Body = f.fill(r.body)
	}
	return &f.view
}

func (f *Filler) fill(t text) []byte {
	out := f.buffer
	for i := range t.slots {
		s := &t.slots[i]
		out = append(out, s.before...)
		out = f.appendValue(out, s)
	}
	out = append(out, t.end...)
	start := len(f.buffer)
	f.buffer = out
	return out[start:len(out):len(out)]
}

var twoBraces = []byte(opening)

func (f *Filler) appendValue(dst []byte, s *slot) []byte {
	switch s.source {
	case sequence:
		return strconv.AppendUint(dst, f.seq, 10)
	case uuid:
		if len(f.uuid) == 0 {
			f.uuid = appendUUID(f.uuid)
		}
		return append(dst, f.uuid...)
	case unixTime:
		if f.unix == 0 {
			f.unix = time.Now().Unix()
		}
		return strconv.AppendInt(dst, f.unix, 10)
	case randomInt:
		return strconv.AppendInt(dst, s.low+int64(randomUpTo(s.span)), 10)
	case data:
		table := f.request.table
		row := int(f.seq % uint64(table.Rows()))
		return s.escape.append(dst, table.Cell(row, s.column))
	default:
		return s.escape.append(dst, twoBraces)
	}
}

func randomUpTo(highest uint64) uint64 {
	if highest == math.MaxUint64 {
		return rand.Uint64()
	}
	return rand.Uint64N(highest + 1)
}

// appendUUID makes one of version 4. The runtime's generator is ChaCha8 with a seed
// from the system, so shards need not agree on anything.
func appendUUID(dst []byte) []byte {
	var id [16]byte
	binary.LittleEndian.PutUint64(id[:8], rand.Uint64())
	binary.LittleEndian.PutUint64(id[8:], rand.Uint64())
	id[6] = id[6]&0x0f | 0x40 // the version
	id[8] = id[8]&0x3f | 0x80 // the variant
	dst = hex.AppendEncode(dst, id[:4])
	for _, group := range [...][]byte{id[4:6], id[6:8], id[8:10], id[10:]} {
		dst = append(dst, '-')
		dst = hex.AppendEncode(dst, group)
	}
	return dst
}
