package core

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// A param locates one name=value pair in the query or the body. Offsets keep
// it small to sort and free of pointers into the caller's memory.
type param struct {
	lead    uint64 // the first eight decoded bytes of the name, big-endian
	start   uint32
	equals  uint32 // where the name ends; equal to end if there is no '='
	end     uint32
	inBody  bool
	escaped bool // the name holds % or +
}

// A form is the parameters of a request, still encoded and in place.
type form struct {
	query, body []byte
	params      []param
}

var nameStops = [256]bool{'=': true, '&': true, '%': true, '+': true}

// parse lists the parameters of query and then body, skipping empty ones. It
// gives up past limit, in which empty ones count too.
func (f *form) parse(query, body []byte, limit int) bool {
	f.query, f.body, f.params = query, body, f.params[:0]
	limit = f.split(query, false, limit)
	return limit >= 0 && f.split(body, true, limit) >= 0
}

func (f *form) split(src []byte, inBody bool, budget int) int {
	if len(src) == 0 {
		return budget
	}
	for i := 0; i <= len(src); i++ {
		if budget--; budget < 0 {
			break
		}
		start, escaped := i, false
		for ; i < len(src); i++ {
			if c := src[i]; nameStops[c] {
				if c == '=' || c == '&' {
					break
				}
				escaped = true
			}
		}
		equals := i
		if n := bytes.IndexByte(src[i:], '&'); n >= 0 {
			i += n
		} else {
			i = len(src)
		}
		if i == start {
			continue
		}
		var lead uint64
		if !escaped && start+8 <= len(src) {
			lead = binary.BigEndian.Uint64(src[start:]) &^ (^uint64(0) >> (8 * uint(equals-start)))
		} else {
			lead = decodedLead(src[start:equals])
		}
		f.params = append(f.params, param{lead, uint32(start), uint32(equals), uint32(i), inBody, escaped})
	}
	return budget
}

func decodedLead(name []byte) (lead uint64) {
	for shift := 56; shift >= 0 && len(name) > 0; shift -= 8 {
		var c byte
		c, name = nextFormByte(name)
		lead |= uint64(c) << shift
	}
	return lead
}

func (f *form) source(p *param) []byte {
	if p.inBody {
		return f.body
	}
	return f.query
}

func (f *form) pair(p *param) []byte { return f.source(p)[p.start:p.end] }
func (f *form) name(p *param) []byte { return f.source(p)[p.start:p.equals] }
func (f *form) value(p *param) []byte {
	return f.source(p)[min(p.equals+1, p.end):p.end]
}

// A paramName is a name that a scheme looks for. It needs no escaping.
type paramName struct {
	lead uint64
	text []byte
}

func newParamName(s string) *paramName { return &paramName{decodedLead([]byte(s)), []byte(s)} }

func (f *form) is(p *param, name *paramName) bool {
	return p.lead == name.lead && f.spells(p, name.text)
}

func (f *form) spells(p *param, name []byte) bool {
	if p.escaped {
		return compareDecoded(f.name(p), name) == 0
	}
	return string(f.name(p)) == string(name)
}

// find returns the encoded value of the named parameter.
func (f *form) find(name *paramName) (found field) {
	for i := range f.params {
		if p := &f.params[i]; f.is(p, name) {
			found = field{f.value(p), found.count + 1}
		}
	}
	return found
}

// drop removes the named parameter from the list.
func (f *form) drop(name *paramName) (dropped bool) {
	kept := f.params[:0]
	for i := range f.params {
		if p := &f.params[i]; !f.is(p, name) {
			kept = append(kept, *p)
		}
	}
	dropped = len(kept) < len(f.params)
	f.params = kept
	return dropped
}

// appendPairs appends the listed parameters of the query or of the body as
// they were sent, each followed by '&'.
func (f *form) appendPairs(dst []byte, inBody bool) []byte {
	for i := range f.params {
		if p := &f.params[i]; p.inBody == inBody {
			dst = append(append(dst, f.pair(p)...), '&')
		}
	}
	return dst
}

// sort orders by decoded name. Repeated names keep their order.
func (f *form) sort() {
	ps := f.params
	const insertionWins = 16
	if len(ps) > insertionWins {
		slices.SortFunc(ps, func(a, b param) int {
			if a.lead != b.lead {
				return cmp.Compare(a.lead, b.lead)
			}
			return f.compare(&a, &b)
		})
		return
	}
	for i := 1; i < len(ps); i++ {
		p, k := ps[i], i
		for ; k > 0 && (p.lead < ps[k-1].lead || p.lead == ps[k-1].lead && f.compare(&p, &ps[k-1]) < 0); k-- {
			ps[k] = ps[k-1]
		}
		ps[k] = p
	}
}

// compare orders by decoded name and then by position.
func (f *form) compare(a, b *param) int {
	var order int
	if a.escaped || b.escaped {
		order = compareDecoded(f.name(a), f.name(b))
	} else {
		order = bytes.Compare(f.name(a), f.name(b))
	}
	switch {
	case order != 0:
		return order
	case a.inBody == b.inBody:
		return cmp.Compare(a.start, b.start)
	case a.inBody:
		return 1
	}
	return -1
}

func compareDecoded(a, b []byte) int {
	for len(a) > 0 && len(b) > 0 {
		var x, y byte
		x, a = nextFormByte(a)
		y, b = nextFormByte(b)
		if x != y {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(len(a), len(b))
}

func (f *form) countInBody() (n int) {
	for i := range f.params {
		if f.params[i].inBody {
			n++
		}
	}
	return n
}
