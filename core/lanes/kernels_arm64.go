//go:build !purego

package lanes

import "github.com/sigbench/sigbench/core/internal/isa"

// The costs are counted from the instructions, for a core with two vector units
// of two cycles' latency. SHA-256 has no kernel: the CPU's own instructions are
// faster than four lanes.
var (
	md5Kernels = []kernel{
		{"neon", isa.NEON, 16, 1300, 4, loadLittleNEON, md5x16NEON, stepsGeneric, nil},
		{"neon", isa.NEON, 8, 850, 4, loadLittleNEON, md5x8NEON, stepsGeneric, nil},
	}
	shaKernels []kernel
)

func loadLittleNEON(words *uint32, sources **byte, offset int)
func md5x8NEON(state, words *uint32)
func md5x16NEON(state, words *uint32)
