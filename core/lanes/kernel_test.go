package lanes

import (
	"fmt"
	"testing"
)

// BenchmarkKernel times one block of every lane: the source of the cost table.
func BenchmarkKernel(b *testing.B) {
	for _, a := range []*algorithm{&algMD5, &algSHA256} {
		for _, k := range a.kernels {
			if k.pair != nil {
				continue // BenchmarkHash in package bench covers it
			}
			name := fmt.Sprintf("words=%d/backend=%s/lanes=%d", a.words, k.backend, k.width)
			var h Hasher
			for i := range h.sources {
				h.sources[i] = &noise[i*17*blockSize]
			}
			b.Run(name, func(b *testing.B) {
				for n := b.N; n > 0; n -= 16 {
					k.run(h.memory(), &h.sources, min(n, 16))
				}
			})
		}
	}
}
