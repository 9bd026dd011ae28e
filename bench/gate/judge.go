package gate

import (
	"math"
	"slices"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/internal/benchdata"
)

// looks are the round counts at which a benchmark may be decided. Every look is
// another chance to be fooled, so there are few.
var looks = []int{8, 12, 18, 26, 36, 50, 70, 100}

// errorRate is that of a 95 % interval.
const errorRate = 0.05

// change estimates second over first. The low end of its interval can fail the
// gate, and any of many tests could do that by chance, so it is widened for
// their number. The high end only clears this one benchmark, and is not.
func change(rounds [][2]reading, tests int) *compare.Change {
	var logRatios []float64
	for _, r := range rounds {
		logRatios = append(logRatios, math.Log(r[1].seconds/r[0].seconds))
	}
	mean, below := benchdata.TrimmedMean(logRatios, errorRate/float64(tests))
	_, above := benchdata.TrimmedMean(logRatios, errorRate)
	low, high := math.Expm1(mean-below), math.Expm1(mean+above)
	return &compare.Change{Estimate: math.Expm1(mean), Low: &low, High: &high}
}

func (b *benchmark) slower() bool {
	return slices.ContainsFunc(b.rows, func(r compare.Row) bool { return r.Verdict == compare.Slower })
}

// judge reports whether the benchmark, one of total, needs no more rounds.
func (b *benchmark) judge(threshold float64, total int, outOfTime bool) bool {
	n := len(b.rounds)
	if !slices.Contains(looks, n) {
		return false
	}
	var seconds, allocs [2][]float64
	for _, r := range b.rounds {
		for side, reading := range r {
			seconds[side] = append(seconds[side], reading.seconds)
			allocs[side] = append(allocs[side], reading.allocs)
		}
	}
	row := b.row(benchdata.Seconds)
	row.Method = "cpu"
	if b.whyWall != "" {
		row.Method, row.Why = "wall", b.whyWall
	}
	row.Change = change(b.rounds, total*len(looks))
	row.Control = change(b.controls, 1)
	row.Old = benchdata.Median(seconds[base])
	// The paired estimate is far more exact than a median of its own would be.
	row.New = row.Old * (1 + row.Change.Estimate)
	last := outOfTime || n == looks[len(looks)-1]
	row.Verdict = verdict(row.Change, row.Control, threshold, last)
	b.rows = []compare.Row{row}

	// Counts can wobble with the collector, so a change must clear every round.
	rose := slices.Min(allocs[work]) > slices.Max(allocs[base])
	fell := slices.Max(allocs[work]) < slices.Min(allocs[base])
	if rose || fell {
		counts := b.row("allocs/op")
		counts.Old = benchdata.Median(allocs[base])
		counts.New = benchdata.Median(allocs[work])
		counts.Verdict = compare.Faster
		if rose {
			counts.Verdict = compare.Slower
		}
		b.rows = append(b.rows, counts)
	}
	return last || rose || row.Verdict != compare.Inconclusive
}

func (b *benchmark) row(unit string) compare.Row {
	return compare.Row{
		Package:    b.path,
		Name:       b.name,
		Unit:       unit,
		OldSamples: len(b.rounds),
		NewSamples: len(b.rounds),
	}
}

// verdict wants the whole interval on one side of the threshold. At the last
// look it settles for a real slowdown whose best estimate is past the threshold.
func verdict(c, control *compare.Change, threshold float64, last bool) compare.Verdict {
	switch {
	case *control.Low > threshold || *control.High < -threshold:
		return compare.Inconclusive // one binary differs from itself
	case *c.Low > threshold, last && *c.Low > 0 && c.Estimate > threshold:
		return compare.Slower
	case c.Estimate < -threshold && 2*math.Log1p(c.Estimate) < math.Log1p(*c.Low): // by the wide margin
		return compare.Faster
	case *c.High < threshold && *c.High-c.Estimate < 2*threshold: // and not by the luck of a wide interval
		return compare.Same
	}
	return compare.Inconclusive
}
