package form

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// A Param locates one name=value pair. Its offsets count through the query and
// on into the body, which keeps it free of pointers into the caller's memory.
type Param struct {
	lead       uint64 // the first eight decoded bytes of the name, big-endian
	start, end uint32
	// name is twice the size of the encoded name, plus one if the pair may hold
	// % or +. With a fifth field the compiler would not keep it in registers.
	name uint32
}

func (p Param) nameSize() uint32 { return p.name / 2 }
func (p Param) Escaped() bool    { return p.name%2 == 1 }
func (p Param) HasEquals() bool  { return p.nameSize() < p.end-p.start }

// A Form is the parameters of a request, still encoded and in place.
type Form struct {
	query, body []byte
	params      []Param
	// skipped has bit c%64 for each first byte c of names that are not listed.
	skipped uint64
	// Room for splitting and sorting.
	marks [32]marks
	keys  []uint64
	spare []Param
	tied  tieBreaker
}

// Params lists the parameters in their present order.
func (f *Form) Params() []Param { return f.params }

// Body returns the body that was parsed.
func (f *Form) Body() []byte { return f.body }

// Forget lets go of the text, and keeps the memory.
func (f *Form) Forget() { f.query, f.body = nil, nil }

// Footprint is the size of that memory in bytes.
func (f *Form) Footprint() int {
	params := (cap(f.params) + cap(f.spare)) * int(unsafe.Sizeof(Param{}))
	return params + ascii.WordSize*cap(f.keys) + f.tied.footprint()
}

// Parse lists the parameters of query and then body, skipping empty ones. It
// gives up past limit, in which empty ones count too.
func (f *Form) Parse(query, body []byte, limit int) bool {
	f.query, f.body, f.params, f.skipped = query, body, f.params[:0], 0
	limit = f.split(query, 0, limit)
	return limit >= 0 && f.split(body, len(query), limit) >= 0
}

// Skim lists at least those parameters of query that have one of the initials.
func (f *Form) Skim(query []byte, initials uint64) {
	f.query, f.body, f.params, f.skipped = query, nil, f.params[:0], ^(initials | 1<<'%')
	f.split(query, 0, len(query)+1)
}

// split walks bit masks of the separators: a search from one to the next would
// make each parameter wait for the one before.
func (f *Form) split(src []byte, base, budget int) int {
	if len(src) == 0 {
		return budget
	}
	start, escaped := 0, uint64(0)
	for at := 0; at < len(src); {
		part := src[at:min(at+64*len(f.marks), len(src))]
		window := f.marks[:(len(part)+63)/64]
		markForm(window, part)
		for i := range window {
			ends, suspects := window[i][separators], window[i][escapes]
			for ; ends != 0; ends &= ends - 1 {
				if budget--; budget < 0 {
					return budget
				}
				end, through := at+bits.TrailingZeros64(ends), ends^(ends-1)
				if f.skipped>>(src[start]%64)&1 == 0 {
					f.add(src, base, start, end, escaped|suspects&through)
				}
				start, escaped, suspects = end+1, 0, suspects&^through
			}
			at, escaped = at+64, escaped|suspects
		}
	}
	f.add(src, base, start, len(src), escaped)
	return budget - 1
}

func (f *Form) add(src []byte, base, start, end int, escaped uint64) {
	if start == end {
		return
	}
	size, lead := shortName(src[start:])
	if size == 8 || start+size > end {
		size = ascii.Next(src[:end], start, '=') - start
		lead = decodedLead(src[start : start+size])
	} else if escaped != 0 && ascii.MatchByte(lead, '%')|ascii.MatchByte(lead, '+') != 0 {
		lead = decodedLead(src[start : start+size])
	}
	f.params = append(f.params, Param{lead, uint32(base + start), uint32(base + end), 2*uint32(size) + uint32(min(escaped, 1))})
}

// shortName reads up to an '=' among the next eight bytes. Size 8 means none.
func shortName(src []byte) (size int, lead uint64) {
	if len(src) < 8 {
		return 8, 0
	}
	word := binary.LittleEndian.Uint64(src)
	equals := ascii.MatchByte(word, '=')
	return bits.TrailingZeros64(equals) / 8, bits.ReverseBytes64(word & ((equals&-equals)>>7 - 1))
}

func decodedLead(name []byte) (lead uint64) {
	if len(name) >= 8 {
		if word := binary.BigEndian.Uint64(name); ascii.MatchByte(word, '%')|ascii.MatchByte(word, '+') == 0 {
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

func (f *Form) inBody(p Param) bool { return int(p.start) >= len(f.query) }

func (f *Form) Pair(p Param) []byte {
	if base := uint32(len(f.query)); p.start >= base {
		return f.body[p.start-base : p.end-base]
	}
	return f.query[p.start:p.end]
}

func (f *Form) Name(p Param) []byte  { return f.Pair(p)[:p.nameSize()] }
func (f *Form) Value(p Param) []byte { return f.Pair(p)[min(p.nameSize()+1, p.end-p.start):] }

// A Name is a name that a scheme looks for. It needs no escaping.
type Name struct {
	lead uint64
	Text []byte
}

func NewName(s string) *Name { return &Name{decodedLead([]byte(s)), []byte(s)} }

// spells finishes a comparison of names whose leads are equal.
func (f *Form) spells(p Param, name *Name) bool {
	size := int(p.nameSize())
	return size <= 8 && size == len(name.Text) || DecodesTo(f.Name(p), name.Text)
}

// A Match is a parameter of some name, and how many have that name.
type Match struct {
	Param
	Count int
}

func (f *Form) Find(name *Name) (m Match) {
	for i := range f.params {
		if f.params[i].lead == name.lead && f.spells(f.params[i], name) {
			m = Match{f.params[i], m.Count + 1}
		}
	}
	return m
}

// Take is find that also removes the parameter from the list.
func (f *Form) Take(name *Name) (m Match) {
	for i, p := range f.params {
		if p.lead == name.lead && f.spells(p, name) {
			m = Match{p, m.Count + 1}
		} else if m.Count > 0 {
			f.params[i-m.Count] = p
		}
	}
	f.params = f.params[:len(f.params)-m.Count]
	return m
}

func (f *Form) CountInBody() (n int) {
	for _, p := range f.params {
		if f.inBody(p) {
			n++
		}
	}
	return n
}

// HasSemicolon reports whether the form has a semicolon that is not escaped.
// To fasthttp that is text, to older servers a separator, and net/http drops
// the parameter that holds it.
func (f *Form) HasSemicolon() bool { return HasSemicolon(f.query) || HasSemicolon(f.body) }

func HasSemicolon(text []byte) bool { return bytes.IndexByte(text, ';') >= 0 }

// RepeatsQueryInBody reports whether a name of a sorted form is in both the
// query and the body. net/http then prefers the body, and fasthttp the query.
func (f *Form) RepeatsQueryInBody() bool {
	if len(f.body) == 0 {
		return false
	}
	for i := 1; i < len(f.params); i++ {
		p, q := f.params[i-1], f.params[i]
		if f.inBody(p) != f.inBody(q) && f.sameName(p, q) {
			return true
		}
	}
	return false
}

// AppendPairs appends the listed parameters of the query or of the body as
// they were sent but with semicolons escaped, each followed by '&'.
func (f *Form) AppendPairs(dst []byte, inBody bool) []byte {
	start := len(dst)
	for _, p := range f.params {
		if f.inBody(p) == inBody {
			dst = append(dst, f.Pair(p)...)
			dst = append(dst, '&')
		}
	}
	return escapeSemicolons(dst, start)
}

// sameName reports whether two names are equal once decoded.
func (f *Form) sameName(p, q Param) bool {
	if p.lead != q.lead {
		return false
	}
	a, b := f.Name(p), f.Name(q)
	for len(a) > 0 && len(b) > 0 {
		var x, y byte
		x, a = nextFormByte(a)
		y, b = nextFormByte(b)
		if x != y {
			return false
		}
	}
	return len(a) == len(b)
}
