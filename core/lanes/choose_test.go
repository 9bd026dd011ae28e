package lanes

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/isa"
)

// BenchmarkChoice lets the table's choice take turns with every other way to hash
// a batch. It reports the time of the choice over that of the best.
func BenchmarkChoice(b *testing.B) {
	defer isa.Use(isa.Available[0])
	for _, set := range isa.Available[:len(isa.Available)-1] {
		isa.Use(set)
		for _, a := range []*algorithm{&algMD5, &algSHA256} {
			for _, size := range []int{64, 256, 4096} {
				for _, n := range []int{2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64} {
					name := fmt.Sprintf("isa=%v/words=%d/size=%d/messages=%d", set, a.words, size, n)
					b.Run(name, func(b *testing.B) { compareChoice(b, a, size, n) })
				}
			}
		}
	}
}

// A way is an algorithm with only some of its kernels.
type way struct {
	algorithm
	name    string
	hasher  Hasher
	fastest time.Duration
}

func waysOf(a *algorithm) []*way {
	ways := []*way{{algorithm: *a, name: "chosen"}, {algorithm: *a, name: "singly"}}
	ways[1].kernels = nil
	for _, k := range a.kernels {
		if k.isAllowed("", isa.Current()) {
			only := &way{algorithm: *a, name: fmt.Sprint(k.backend, "x", k.width)}
			only.kernels = []kernel{k}
			only.hasher.Pin(k.backend)
			ways = append(ways, only)
		}
	}
	return ways
}

func compareChoice(b *testing.B, a *algorithm, size, n int) {
	const bytesInTurn = 32 << 10
	key := digest.NewHMACKey(nil)
	jobs := make([]Job, n)
	for i := range jobs {
		jobs[i] = Job{Data: make([]byte, size), Key: &key}
	}
	ways := waysOf(a)
	for _, w := range ways {
		w.fastest = math.MaxInt64
	}
	for b.Loop() {
		for _, w := range ways {
			start := time.Now()
			for range 1 + bytesInTurn/(n*size) {
				w.hasher.hash(&w.algorithm, jobs, a.sha256)
			}
			w.fastest = min(w.fastest, time.Since(start))
		}
	}
	best := slices.MinFunc(ways, func(x, y *way) int { return int(x.fastest - y.fastest) })
	b.ReportMetric(float64(ways[0].fastest)/float64(best.fastest), "times-"+best.name)
}
