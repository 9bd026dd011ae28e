package form

import (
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
	return limit >= 0 && f.split(body, len(query), limit) >= 0
}

// Skim lists at least those parameters of query that have one of the initials.
func (f *Form) Skim(query []byte, initials Initials) {
	f.start(query, nil, initials)
	f.split(query, 0, len(query)+1)
}

// split walks bit masks of the separators: a search from one to the next would
// make each parameter wait for the one before. Base is the offset of src in the
// form. It returns what is left of the budget of parameters, or less than zero.
func (f *Form) split(src []byte, base, budget int) int {
	if len(src) == 0 {
		return budget
	}
	start, escaped := 0, uint64(0)
	for at := 0; at < len(src); {
		part := src[at:min(at+blockSize*len(f.marks), len(src))]
		window := f.marks[:(len(part)+blockSize-1)/blockSize]
		markForm(window, part)
		for i := range window {
			ends, suspects := window[i][separators], window[i][escapes]
			for ; ends != 0; ends &= ends - 1 {
				budget--
				if budget < 0 {
					return budget
				}
				end := at + bits.TrailingZeros64(ends)
				through := ends ^ (ends - 1) // the bits up to this separator
				if f.listed.has(src[start]) {
					f.add(src, base, start, end, escaped|suspects&through)
				}
				start = end + 1
				escaped = 0
				suspects &^= through
			}
			at += blockSize
			escaped |= suspects
		}
	}
	f.add(src, base, start, len(src), escaped)
	return budget - 1
}

// add lists src[start:end]. Escaped is not zero if that may hold % or +.
func (f *Form) add(src []byte, base, start, end int, escaped uint64) {
	if start == end {
		return
	}
	size, lead := shortName(src[start:])
	if size == ascii.WordSize || start+size > end {
		size = ascii.Next(src[:end], start, '=') - start
		lead = decodedLead(src[start : start+size])
	} else if escaped != 0 && matchEscape(lead) != 0 {
		lead = decodedLead(src[start : start+size])
	}
	f.params = append(f.params, Param{
		lead:  lead,
		start: uint32(base + start),
		end:   uint32(base + end),
		name:  2*uint32(size) + uint32(min(escaped, 1)),
	})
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
