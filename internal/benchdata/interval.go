package benchdata

import (
	"math"
	"slices"

	"github.com/aclements/go-moremath/stats"
)

// TrimmedMean returns the mean of at least two values without their highest and
// lowest eighth, and half the width of its interval at the error rate alpha
// (Tukey and McLaughlin's t interval). A stray value moves neither.
func TrimmedMean(values []float64, alpha float64) (mean, halfWidth float64) {
	sorted := slices.Sorted(slices.Values(values))
	n, cut := len(sorted), len(sorted)/8
	kept := sorted[cut : n-cut]
	mean = stats.Mean(kept)
	for i := range cut {
		sorted[i], sorted[n-1-i] = kept[0], kept[len(kept)-1]
	}
	h := float64(len(kept))
	standardError := math.Sqrt(stats.Variance(sorted) * float64(n-1) / (h * (h - 1)))
	return mean, standardError * stats.InvCDF(stats.TDist{V: h - 1})(1-alpha/2)
}
