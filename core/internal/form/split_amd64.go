//go:build !purego

package form

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/internal/isa"
)

var hasBMI = cpuid.CPU.Supports(cpuid.BMI1, cpuid.BMI2)

const (
	// splitBlock is how much the kernel reads at once, and so the least that it takes.
	splitBlock = 64
	// nameReach is how far into a pair it looks for the end of the name.
	nameReach = 32
)

// splitFormAVX2 lists the pairs of src that have one of the initials, and returns what
// is left of room, in which all pairs count. Less than zero means that it gave up.
// Unfinished says that some name is too long for it, or has an escape in its lead.
//
//go:noescape
func splitFormAVX2(dst *Param, room int, src *byte, size, base int, initials Initials) (
	left, listed int, unfinished bool)

// split is splitGeneric, in vector code where that can run.
func (f *Form) split(src []byte, base, budget int) int {
	if len(src) < splitBlock || isa.Current() < isa.AVX2 || !hasBMI {
		return f.splitGeneric(src, base, budget)
	}
	free := f.params[len(f.params):cap(f.params)]
	room := min(len(free), budget)
	left, listed, unfinished := splitFormAVX2(unsafe.SliceData(free), room, &src[0], len(src), base, f.listed)
	if left < 0 {
		return f.growAndSplit(src, base, budget)
	}
	f.params = f.params[:len(f.params)+listed]
	if unfinished {
		f.finishNames(free[:listed])
	}
	return budget - (room - left)
}

func (f *Form) growAndSplit(src []byte, base, budget int) int {
	pairs := bytes.Count(src, []byte("&")) + 1
	if pairs > budget {
		return budget - pairs
	}
	f.params = slices.Grow(f.params, pairs)
	return f.split(src, base, budget)
}

func (f *Form) finishNames(params []Param) {
	for i := range params {
		p := &params[i]
		if p.nameSize() >= nameReach || matchEscape(p.lead) != 0 {
			pair := f.Pair(*p)
			size, lead := readName(pair, len(pair))
			p.lead = lead
			p.name = 2*uint32(size) + p.name%2
		}
	}
}
