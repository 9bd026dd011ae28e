//go:build !purego

package ascii

import "github.com/sigbench/sigbench/core/internal/isa"

func hasKernels() bool { return isa.Current() >= isa.AVX2 }

//go:noescape
func decodeHexAVX2(dst, src *byte, blocks int) bool

//go:noescape
func encodeHexAVX2(dst, src *byte, blocks int)

// decodeBase64AVX2 leaves the padding and the spare bits to its caller.
//
//go:noescape
func decodeBase64AVX2(dst *[32]byte, src *[44]byte) bool

//go:noescape
func allFromAVX2(text *byte, size, lowest int) bool
