package gate

import (
	"math"
	"slices"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/internal/benchdata"
)

// looks are the round counts at which a benchmark may be decided. Every look is
// another chance to be fooled, so there are few. Each ends a pair of layouts, so
// that none is linked in vain.
var looks = []int{8, 12, 16, 20, 24, 32, 40, 48, 64, 80, mostRounds}

// mostRounds is the last look, after which a benchmark may stay inconclusive.
const mostRounds = 104

// errorRate is that of a 95 % interval.
const errorRate = 0.05

// change estimates second over first. The low end of its interval can fail the
// gate, and any of many tests could do that by chance, so it is widened for
// their number. The high end only clears this one benchmark, and is not.
func change(rounds [][2]reading, tests int) *compare.Change {
	ratios := logRatios(rounds)
	mean, below := benchdata.TrimmedMean(ratios, errorRate/float64(tests))
	_, above := benchdata.TrimmedMean(ratios, errorRate)
	return &compare.Change{
		Estimate: math.Expm1(mean),
		Low:      new(math.Expm1(mean - below)),
		High:     new(math.Expm1(mean + above)),
	}
}

func logRatios(rounds [][2]reading) (ratios []float64) {
	for _, r := range rounds {
		ratios = append(ratios, math.Log(r[1].seconds/r[0].seconds))
	}
	return ratios
}

func (b *benchmark) slower() bool {
	return slices.ContainsFunc(b.rows, func(r compare.Row) bool { return r.Verdict == compare.Slower })
}

// judge reports whether the benchmark, one of total, needs no more rounds.
func (b *benchmark) judge(threshold float64, total int, outOfTime bool) bool {
	if !slices.Contains(looks, len(b.rounds)) {
		return false
	}
	last := outOfTime || len(b.rounds) == mostRounds
	times := b.timeRow(threshold, total)
	times.Verdict = verdict(times.Change, times.Control, threshold, last)
	b.rows = []compare.Row{times}
	counts := b.allocationRow()
	if counts.Verdict != compare.Same {
		b.rows = append(b.rows, counts)
	}
	return last || counts.Verdict == compare.Slower || times.Verdict != compare.Inconclusive
}

// readings returns one side's figures, round by round.
func (b *benchmark) readings(side int) (seconds, allocs []float64) {
	for _, round := range b.rounds {
		seconds = append(seconds, round[side].seconds)
		allocs = append(allocs, round[side].allocs)
	}
	return seconds, allocs
}

// timeRow has all but its verdict.
func (b *benchmark) timeRow(threshold float64, total int) compare.Row {
	row := b.row(benchdata.Seconds)
	row.Method = "cpu"
	if b.whyWall != "" {
		row.Method = "wall"
		row.Why = b.whyWall
	} else if b.isConcurrent {
		row.Why = b.explainConcurrent(threshold)
	}
	row.Change = change(b.rounds, total*len(looks))
	row.Control = change(b.controls, 1)
	seconds, _ := b.readings(base)
	row.Old = benchdata.Median(seconds)
	// The paired estimate is far more exact than a median of its own would be.
	row.New = row.Old * (1 + row.Change.Estimate)
	return row
}

// allocationRow wants a change to clear every round, as counts can wobble with the collector.
func (b *benchmark) allocationRow() compare.Row {
	_, old := b.readings(base)
	_, cur := b.readings(work)
	row := b.row("allocs/op")
	row.Old = benchdata.Median(old)
	row.New = benchdata.Median(cur)
	rises := allocationRises(b.rounds)
	least := b.leastAllocationChange()
	switch {
	case row.New > row.Old && slices.Min(rises) > least:
		row.Verdict = compare.Slower
	case row.New < row.Old && slices.Max(rises) < -least:
		row.Verdict = compare.Faster
	default:
		row.Verdict = compare.Same
	}
	return row
}

func allocationRises(rounds [][2]reading) (rises []float64) {
	for _, r := range rounds {
		rises = append(rises, r[1].exactAllocs()-r[0].exactAllocs())
	}
	return rises
}

// leastAllocationChange is well beyond what the base has differed from itself by.
func (b *benchmark) leastAllocationChange() float64 {
	const (
		rounding = 0.25 // 4.99 and 5.01 are the same, though go test prints 4 and 5
		margin   = 2
	)
	least := rounding
	for _, rise := range allocationRises(b.controls) {
		least = max(least, margin*math.Abs(rise))
	}
	return least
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
	looksSlower := *c.Low > threshold || last && isLikelySlower(c, threshold)
	switch {
	case isBiased(control, threshold), looksSlower && couldFeign(control, c):
		return compare.Inconclusive
	case looksSlower:
		return compare.Slower
	case isFaster(c, threshold):
		return compare.Faster
	case isSame(c, threshold):
		return compare.Same
	}
	return compare.Inconclusive
}

func isLikelySlower(c *compare.Change, threshold float64) bool {
	return *c.Low > 0 && c.Estimate > threshold
}

// isFaster holds a gain to the widened margin, which is that of the low end.
func isFaster(c *compare.Change, threshold float64) bool {
	estimate := math.Log1p(c.Estimate)
	margin := estimate - math.Log1p(*c.Low)
	return c.Estimate < -threshold && estimate+margin < 0
}

// isSame also wants a narrow interval: a wide one may end below the threshold by luck.
func isSame(c *compare.Change, threshold float64) bool {
	const widestMargin = 2 // thresholds
	margin := *c.High - c.Estimate
	return *c.High < threshold && margin < widestMargin*threshold
}
