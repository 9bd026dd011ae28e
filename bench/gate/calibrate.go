package gate

import (
	"context"
	"time"
)

const (
	// shortestCalibration is the least time from which an iteration's is worked out.
	shortestCalibration = roundTime / 8
	// leastOneOff is the least time that makes a first pass worth leaving out.
	leastOneOff = time.Millisecond
	// warmGrowth is how much longer a run must be to tell a cost that is paid once
	// from one that recurs.
	warmGrowth = 4
	// mostWarmIterations bounds that test for a benchmark that hides its ns/op, or
	// whose first pass is far dearer than its second.
	mostWarmIterations = 1000
)

// A pace is what a run of a benchmark takes.
type pace struct {
	seconds float64       // for each iteration, timed or not, of all passes
	fixed   time.Duration // apart from the iterations
}

// slowerPace calibrates both sides.
func (b *benchmark) slowerPace(ctx context.Context) (slower pace, err error) {
	for side := range b.dirs {
		p, err := b.calibrate(ctx, side)
		if err != nil {
			return slower, err
		}
		slower.seconds = max(slower.seconds, p.seconds)
		slower.fixed = max(slower.fixed, p.fixed)
	}
	return slower, nil
}

func (b *benchmark) calibrate(ctx context.Context, side int) (p pace, err error) {
	var earlier time.Duration // what n iterations took in the run before, if that was long enough
	for n := fewIterations; ; {
		e, err := b.alone(ctx, side, n)
		if err != nil {
			return p, err
		}
		r, err := e.result(b.name)
		if err != nil {
			return p, err
		}
		timed := b.timed(r, n)
		if n == fewIterations {
			p.fixed = max(e.wall-timed, 0)
		}
		// Work outside the timer counts once it stands clear of the set-up's noise.
		took := max(timed, e.wall-2*p.fixed, time.Microsecond)
		switch {
		case took < shortestCalibration && n < maxIterations:
			growth := min(max(2*shortestCalibration.Seconds()/took.Seconds(), 2), 100)
			n = int(min(float64(n)*growth, maxIterations))
			earlier = 0
		case earlier == 0: // a stall can feign it, and would make every round too short
			earlier = took
		default:
			p.seconds = min(took, earlier).Seconds() / float64(n)
			return p, nil
		}
	}
}

// timed returns the time that n iterations of all passes spend with the timer on.
func (b *benchmark) timed(r reading, n int) time.Duration {
	return time.Duration(r.seconds * float64(n*b.passes()) * float64(time.Second))
}

// passes is how many times each process runs the benchmark.
func (b *benchmark) passes() int {
	if b.warm {
		return 2
	}
	return 1
}

// An excess is what a benchmark's first pass costs beyond its second, in total.
type excess struct {
	iterations int
	allocs     float64
	seconds    float64
	second     reading
}

func (b *benchmark) firstPassExcess(ctx context.Context, side, n int) (excess, error) {
	e, err := b.run(ctx, side, n, append(b.only(b.name), "-test.count=2"))
	if err != nil {
		return excess{}, err
	}
	first, second, err := e.passes(b.name)
	return excess{
		iterations: n,
		allocs:     (first.allocs - second.allocs) * float64(n),
		seconds:    (first.seconds - second.seconds) * float64(n),
		second:     second,
	}, err
}

// needsWarming reports whether a side pays a cost once, with the timer on, as for
// a table behind sync.OnceValue in a b.Loop. go test spreads that over a second
// of iterations; over the few of a round it would pass for a cost of each. Such a
// benchmark runs twice in each process, and its second result counts.
func (b *benchmark) needsWarming(ctx context.Context) bool {
	var needed bool
	for side := range b.dirs {
		once, err := b.paysOnce(ctx, side)
		if err != nil {
			return false // it cannot run twice; any other failure will happen again
		}
		needed = needed || once
	}
	return needed
}

func (b *benchmark) paysOnce(ctx context.Context, side int) (bool, error) {
	few, err := b.firstPassExcess(ctx, side, fewIterations)
	takesLonger := few.seconds > max(leastOneOff.Seconds(), fewIterations*few.second.seconds)
	if err != nil || few.allocs <= 0 && !takesLonger {
		return false, err
	}
	// If the excess keeps growing with the iterations, then the first pass fills a
	// cache for the second, and it is the first that the benchmark is about. It may
	// grow at first, as when each of a few inputs has a table of its own.
	n := iterationsIn(shortestCalibration, few.second.seconds)
	n = min(max(n, warmGrowth*fewIterations), mostWarmIterations)
	for _, n := range []int{n, warmGrowth * n} {
		many, err := b.firstPassExcess(ctx, side, n)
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

// outgrows reports whether e is clearly more than the excess of a shorter run.
func (e excess) outgrows(shorter excess) bool {
	const slack = warmGrowth / 2 // for rounding and noise
	if shorter.allocs > 0 {
		return e.allocs > slack*(shorter.allocs+1)
	}
	noise := float64(e.iterations) * e.second.seconds
	return e.seconds > slack*shorter.seconds+noise
}

// iterationsIn returns how many iterations of the given length fit a time.
func iterationsIn(d time.Duration, seconds float64) int {
	return int(min(d.Seconds()/seconds, maxIterations))
}
