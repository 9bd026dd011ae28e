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

// Ratio estimates a over b from two independent samples: the median of the ratios
// of all pairs, with the 95 % interval that the U test does not reject (Hodges
// and Lehmann). Too few samples give no interval.
func Ratio(a, b []float64) (estimate, low, high float64, bounded bool) {
	var ratios []float64
	for _, x := range a {
		for _, y := range b {
			ratios = append(ratios, x/y)
		}
	}
	slices.Sort(ratios)
	m, n := float64(len(a)), float64(len(b))
	beyond := int(math.Floor(m*n/2 - 0.5 - 1.96*math.Sqrt(m*n*(m+n+1)/12)))
	if beyond < 0 {
		return Median(ratios), 0, 0, false
	}
	return Median(ratios), ratios[beyond], ratios[len(ratios)-1-beyond], true
}
