package compare

import (
	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// leastPs remembers the U test's p-value for samples of two sizes that do not overlap.
type leastPs map[[2]int]float64

func (known leastPs) of(m, n int) float64 {
	sizes := [2]int{m, n}
	if _, ok := known[sizes]; !ok {
		rising := make([]float64, m+n)
		for i := range rising {
			rising[i] = float64(i)
		}
		low, high := benchdata.Sample(rising[:m]), benchdata.Sample(rising[m:])
		known[sizes] = benchmath.AssumeNothing.Compare(low, high).P
	}
	return known[sizes]
}

// enough returns the fewest samples a side that can give a p-value below limit.
func (known leastPs) enough(limit float64) int {
	n := 1
	for known.of(n, n) >= limit {
		n++
	}
	return n
}
