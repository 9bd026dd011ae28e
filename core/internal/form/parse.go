package form

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// Initials is a set of first bytes of names. It has bit c%64 for the byte c, so
// it holds a few more than were put in.
type Initials uint64

const anyInitial = ^Initials(0)

// InitialsOf returns the bytes with which any spelling of the names can start.
func InitialsOf(names ...*Name) Initials {
	initials := Initials(1) << '%'
	for _, name := range names {
		initials |= 1 << (name.Text[0] % 64)
	}
	return initials
}

func (i Initials) has(c byte) bool { return i>>(c%64)&1 != 0 }

func (f *Form) start(query, body []byte, listed Initials) {
	f.query = query
	f.body = body
	f.params = f.params[:0]
	f.listed = listed
}

// Parse lists the parameters of query and then body, skipping empty ones. It
// gives up past limit, in which empty ones count too.
func (f *Form) Parse(query, body []byte, limit int) bool {
	f.start(query, body, anyInitial)
	limit = f.split(query, 0, limit)
	if limit >= 0 && len(body) > 0 {
		limit = f.split(body, len(query), limit)
	}
	return limit >= 0
}

// Skim lists at least those parameters of query that have one of the initials.
func (f *Form) Skim(query []byte, initials Initials) {
	f.start(query, nil, initials)
	f.split(query, 0, len(query)+1)
}

// splitGeneric lists the parameters of src, whose offset in the form is base. It
// returns what is left of the budget of parameters, or less than zero.
func (f *Form) splitGeneric(src []byte, base, budget int) int {
	if len(src) == 0 {
		return budget
	}
	var escaped uint32
	if bytes.IndexByte(src, '%') >= 0 || bytes.IndexByte(src, '+') >= 0 {
		escaped = 1
	}
	for start := 0; start <= len(src); {
		budget--
		if budget < 0 {
			break
		}
		end := ascii.Next(src, start, '&')
		if end > start && f.listed.has(src[start]) {
			size, lead := readName(src[start:], end-start)
			f.params = append(f.params, Param{
				lead:  lead,
				start: uint32(base + start),
				end:   uint32(base + end),
				name:  2*uint32(size) + escaped,
			})
		}
		start = end + 1
	}
	return budget
}

// readName reads the name of the pair that takes the first pairSize bytes of src.
func readName(src []byte, pairSize int) (size int, lead uint64) {
	size, lead = shortName(src)
	if size < ascii.WordSize && size <= pairSize && matchEscape(lead) == 0 {
		return size, lead
	}
	size = ascii.Next(src[:pairSize], 0, '=')
	return size, decodedLead(src[:size])
}

// shortName reads up to an '=' among the next eight bytes. Size 8 means none.
func shortName(src []byte) (size int, lead uint64) {
	if len(src) < ascii.WordSize {
		return ascii.WordSize, 0
	}
	word := binary.LittleEndian.Uint64(src)
	equals := ascii.MatchByte(word, '=')
	before := (equals&-equals)>>7 - 1 // masks the bytes before the first '='
	return bits.TrailingZeros64(equals) / 8, bits.ReverseBytes64(word & before)
}

func decodedLead(name []byte) (lead uint64) {
	if len(name) >= ascii.WordSize {
		if word := binary.BigEndian.Uint64(name); matchEscape(word) == 0 {
			return word
		}
	}
	for shift := 56; shift >= 0 && len(name) > 0; shift -= 8 {
		c := name[0]
		if c == '%' || c == '+' {
			c, name = nextFormByte(name)
		} else {
			name = name[1:]
		}
		lead |= uint64(c) << shift
	}
	return lead
}
