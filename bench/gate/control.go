package gate

import (
	"math"

	"github.com/aclements/go-moremath/stats"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/internal/benchdata"
)

// The control is the base in one layout against the base in another. It meets all
// the noise that a round does, and its true change is zero.

// leastControls is how many every benchmark gets, to tell the run's noise by.
const leastControls = 4

// wantsControl reports whether the round that has just been played gets one. While
// the benchmark looks slower each does, since that verdict has to beat them. So does
// each while the control looks biased, which a few rounds can by chance.
func (b *benchmark) wantsControl(threshold float64) bool {
	if len(b.rounds) >= leastControls && isLikelySlower(change(b.rounds, 1), threshold) {
		return true
	}
	if len(b.controls) >= leastControls && isBiased(change(b.controls, 1), threshold) {
		return true
	}
	isNewPair := len(b.rounds)%2 == 1 // two rounds in a row have the same two layouts
	return isNewPair && len(b.controls) < leastControls
}

// spareOrOwn returns a second layout if there is one.
func (b *benchmark) spareOrOwn() *layout {
	if b.spare == nil {
		return b.layout
	}
	return b.spare
}

// isBiased reports whether the base surely differs from itself by more than the threshold.
func isBiased(control *compare.Change, threshold float64) bool {
	return *control.Low > threshold || *control.High < -threshold
}

// couldFeign reports whether the base against itself may show as large a slowdown as c.
func couldFeign(control, c *compare.Change) bool {
	return *control.High >= c.Estimate
}

// medianNoise returns how far a round of the control is off, as a root mean square,
// in the median benchmark. It is zero if there was no control.
func medianNoise(packages []*pkg) float64 {
	var all []float64
	for _, p := range packages {
		for _, b := range p.benchmarks {
			if len(b.controls) < leastControls {
				continue
			}
			var squares []float64
			for _, x := range logRatios(b.controls) {
				squares = append(squares, x*x)
			}
			all = append(all, math.Sqrt(stats.Mean(squares)))
		}
	}
	if len(all) == 0 {
		return 0
	}
	return math.Expm1(benchdata.Median(all))
}
