package gate

import (
	"context"
	"time"
)

const (
	// leastOneOff is the least time that makes a first pass worth leaving out.
	leastOneOff = time.Millisecond
	// warmGrowth is how much longer a run must be to tell a cost that is paid once
	// from one that recurs.
	warmGrowth = 4
	// mostWarmIterations bounds that test for a benchmark that hides its ns/op, or
	// whose first pass is far dearer than its second.
	mostWarmIterations = 1000
)

// needsWarming reports whether a side pays a cost once, with the timer on, as for
// a table behind sync.OnceValue in a b.Loop. go test spreads that over a second
// of iterations; over the few of a round it would pass for a cost of each. Such a
// benchmark runs twice in each process, and its second result counts.
func (b *benchmark) needsWarming(ctx context.Context, core []int) bool {
	var needed bool
	for side := range b.dirs {
		once, err := b.paysOnce(ctx, side, core)
		if err != nil {
			return false // it cannot run twice; any other failure will happen again
		}
		needed = needed || once
	}
	return needed
}

func (b *benchmark) paysOnce(ctx context.Context, side int, core []int) (bool, error) {
	few, err := b.firstPassExcess(ctx, side, fewIterations, core)
	if err != nil || !few.matters() {
		return false, err
	}
	// If the excess keeps growing with the iterations, then the first pass fills a
	// cache for the second, and it is the first that the benchmark is about. It may
	// grow at first, as when each of a few inputs has a table of its own.
	n := iterationsIn(shortestCalibration, few.second.seconds)
	n = max(n, warmGrowth*fewIterations)
	n = min(n, mostWarmIterations)
	for _, n := range []int{n, warmGrowth * n} {
		many, err := b.firstPassExcess(ctx, side, n, core)
		if err != nil {
			return false, err
		}
		if !many.outgrows(few) {
			return true, nil
		}
		few = many
	}
	return false, nil
}

// An excess is what a benchmark's first pass costs beyond its second, in total.
type excess struct {
	iterations int
	allocs     float64
	seconds    float64
	second     reading // of the second pass
}

func (b *benchmark) firstPassExcess(ctx context.Context, side, n int, core []int) (excess, error) {
	flags := append(b.only(b.name), "-test.count=2")
	e, err := b.run(ctx, launch{side: side, iterations: n, flags: flags, core: core})
	if err != nil {
		return excess{}, err
	}
	first, second, err := e.passes(b.name)
	if err != nil {
		return excess{}, err
	}
	return excess{
		iterations: n,
		allocs:     (first.allocs - second.allocs) * float64(n),
		seconds:    (first.seconds - second.seconds) * float64(n),
		second:     second,
	}, nil
}

// matters reports whether the first pass allocates more, or takes over twice as long.
func (e excess) matters() bool {
	return e.allocs > 0 || e.seconds > max(leastOneOff.Seconds(), e.secondPassSeconds())
}

func (e excess) secondPassSeconds() float64 { return float64(e.iterations) * e.second.seconds }

// outgrows reports whether e is clearly more than the excess of a shorter run.
func (e excess) outgrows(shorter excess) bool {
	const slack = warmGrowth / 2 // for rounding and noise
	if shorter.allocs > 0 {
		return e.allocs > slack*(shorter.allocs+1)
	}
	noise := e.secondPassSeconds()
	return e.seconds > slack*shorter.seconds+noise
}
