//go:build !purego

package form

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/internal/isa"
)

var hasVBMI2 = cpuid.CPU.Supports(cpuid.AVX512VBMI, cpuid.AVX512VBMI2, cpuid.BMI1, cpuid.BMI2)

// squeeze lists, for each mask of eight bytes to keep, their positions.
var squeeze = func() (t [256]uint64) {
	for mask := range t {
		for i := 7; i >= 0; i-- {
			if mask>>i&1 != 0 {
				t[mask] = t[mask]<<8 | uint64(i)
			}
		}
	}
	return t
}()

// decodeFormAVX2 decodes 32-byte blocks, looking two bytes past the last. In
// pending it marks those of the two that belong to an escape already written.
//
//go:noescape
func decodeFormAVX2(dst, src *byte, blocks int, squeeze *[256]uint64) (written int, pending uint64, ok bool)

//go:noescape
func decodeFormVBMI2(dst, src *byte, size int) (written int, ok bool)

// decodeFormBulk decodes all or most of src into dst, which has room for src
// and decodeSlack.
func decodeFormBulk(dst, src []byte) (written, read int, ok bool) {
	set := isa.Current()
	if set == isa.AVX512 && hasVBMI2 {
		written, ok = decodeFormVBMI2(&dst[0], &src[0], len(src))
		return written, len(src), ok
	}
	const avx2Block, lookAhead = 32, 2
	blocks := (len(src) - lookAhead) / avx2Block
	if set < isa.AVX2 || blocks < 1 {
		return 0, 0, true
	}
	written, pending, ok := decodeFormAVX2(&dst[0], &src[0], blocks, &squeeze)
	// The digits of an escape that crosses the end are unchecked: take it back.
	read = avx2Block * blocks
	switch pending {
	case 0:
		return written, read, ok
	case 1:
		return written - 1, read - 2, ok
	}
	return written - 1, read - 1, ok
}
