//go:build !purego

package lanes

import "github.com/sigbench/sigbench/core/internal/isa"

// The costs are counted from the instructions, for a core with two vector units
// of two cycles' latency. SHA-256 has no kernel: the CPU's own instructions are
// faster than four lanes.
var (
	md5Kernels = []kernel{
		{
			backend:   "neon",
			set:       isa.NEON,
			width:     16,
			cost:      1300,
			loadWidth: 4,
			load:      loadLittleNEON,
			compress:  md5x16NEON,
			steps:     stepsGeneric,
		},
		{
			backend:   "neon",
			set:       isa.NEON,
			width:     8,
			cost:      850,
			loadWidth: 4,
			load:      loadLittleNEON,
			compress:  md5x8NEON,
			steps:     stepsGeneric,
		},
	}
	shaKernels []kernel
)

func loadLittleNEON(words *uint32, sources **byte, offset int)
func md5x8NEON(state, words *uint32)
func md5x16NEON(state, words *uint32)
