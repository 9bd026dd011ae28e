package work

import (
	"crypto/sha256"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// Each operation is some hundreds of equal steps. The constant steps, in a file
// that gaterates writes, is 100 and as many percent more as it wants.

var (
	numbers = rand.New(rand.NewPCG(1, 2)).Perm(1 << 14)
	sink    int
)

// BenchmarkArithmetic is the one that gaterates slows down.
func BenchmarkArithmetic(b *testing.B) {
	for b.Loop() {
		sink = mix(sink, steps)
	}
}

//go:noinline
func mix(x, steps int) int {
	for i := range steps * 100 {
		x = (x^numbers[i%len(numbers)])*0x5bd1e995 + x>>15
	}
	return x
}

func BenchmarkSort(b *testing.B) {
	scratch := make([]int, 2000)
	for i := range b.N {
		copy(scratch, numbers[i%8*2000:])
		slices.Sort(scratch)
	}
}

func BenchmarkMap(b *testing.B) {
	for b.Loop() {
		seen := map[string]int{}
		for _, n := range numbers[:200] {
			seen[strconv.Itoa(n)]++
		}
		sink += len(seen)
	}
}

func BenchmarkLibrary(b *testing.B) {
	text, _ := json.Marshal(numbers[:100])
	b.Run("json", func(b *testing.B) {
		var into []int
		for range b.N {
			if err := json.Unmarshal(text, &into); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("sha256", func(b *testing.B) {
		for b.Loop() {
			sink += int(sha256.Sum256(text)[0])
		}
	})
}
