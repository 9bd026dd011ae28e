//go:build !purego

package lanes

import (
	"slices"
	"testing"

	"github.com/sigbench/sigbench/core/internal/isa"
)

// The other tests meet only the kernel of this CPU's tuning.
func TestEveryTuningCompressesAlike(t *testing.T) {
	if !slices.Contains(isa.Available, isa.AVX512) {
		t.Skip("this CPU has no AVX-512")
	}
	for _, tuned := range []tuning{zen4, zen5} {
		a := algSHA256
		a.kernels = slices.Clone(a.kernels[:1])
		a.kernels[0].compress = tuned.compressSHA
		var h Hasher
		h.Pin("avx512")
		var messages [][]byte
		for size := range 300 {
			messages = append(messages, noise[size:][:size])
		}
		check(t, &h, &a, messages)
	}
}
