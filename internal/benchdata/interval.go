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
	n := len(sorted)
	cut := n / 8
	kept := sorted[cut : n-cut]
	mean = stats.Mean(kept)
	// The variance is that of all values, with those cut off moved in to the nearest kept.
	for i := range cut {
		sorted[i] = kept[0]
		sorted[n-1-i] = kept[len(kept)-1]
	}
	h := float64(len(kept))
	standardError := math.Sqrt(stats.Variance(sorted) * float64(n-1) / (h * (h - 1)))
	t := stats.InvCDF(stats.TDist{V: h - 1})
	return mean, standardError * t(1-alpha/2)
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
	// U is about normal. The ratios beyond each end are as many as its critical value.
	const z95, continuity = 1.96, 0.5
	mean := m * n / 2
	deviation := math.Sqrt(m * n * (m + n + 1) / 12)
	beyond := int(math.Floor(mean - continuity - z95*deviation))
	if beyond < 0 {
		return Median(ratios), 0, 0, false
	}
	return Median(ratios), ratios[beyond], ratios[len(ratios)-1-beyond], true
}

// Reach returns how far the median's 95 % interval goes on its wider side, as a share of the median.
func Reach(values []float64) float64 {
	s := Summarize(values)
	return max(s.Hi-s.Center, s.Center-s.Lo) / s.Center
}
