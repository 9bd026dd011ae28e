// Package form reads queries and form bodies where they lie.
//
// A [Form] decodes nothing in advance. It lists where each parameter is, with
// the first eight decoded bytes of its name as an integer, the lead. Most
// searches and comparisons need only that, so finding and sorting cost little,
// and the memory follows the number of parameters and never their size.
package form

import (
	"bytes"
	"unsafe"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// A Param locates one name=value pair. Its offsets count through the query and
// on into the body, which keeps it free of pointers into the caller's memory.
// core/lanes/_asm/split.go knows the order of the fields.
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
	listed      Initials // others may be left out of params
	// Room for sorting.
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

func (f *Form) inBody(p Param) bool { return int(p.start) >= len(f.query) }

// Pair, Name and Value return text that is still encoded.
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

func NewName(s string) *Name { return &Name{lead: decodedLead([]byte(s)), Text: []byte(s)} }

// spells finishes a comparison of names whose leads are equal.
func (f *Form) spells(p Param, name *Name) bool {
	size := int(p.nameSize())
	isAllInLead := size <= ascii.WordSize && size == len(name.Text)
	return isAllInLead || DecodesTo(f.Name(p), name.Text)
}

// A Match is a parameter of some name, and how many have that name.
type Match struct {
	Param
	Count int
}

// Find returns the last parameter of a name.
func (f *Form) Find(name *Name) (m Match) {
	for i := range f.params {
		if f.params[i].lead == name.lead && f.spells(f.params[i], name) {
			m = Match{f.params[i], m.Count + 1}
		}
	}
	return m
}

// Take is Find that also removes the parameter from the list.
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
func (f *Form) HasSemicolon() bool {
	return HasSemicolon(f.query) || len(f.body) > 0 && HasSemicolon(f.body)
}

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

// AppendQuery appends the listed parameters of the query as they were sent but
// with semicolons escaped, each followed by '&'.
func (f *Form) AppendQuery(dst []byte) []byte { return f.appendPairs(dst, false) }

// AppendBody is AppendQuery for the parameters of the body.
func (f *Form) AppendBody(dst []byte) []byte { return f.appendPairs(dst, true) }

func (f *Form) appendPairs(dst []byte, inBody bool) []byte {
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
