package gate

import (
	"context"
	"time"
)

// shortestCalibration is the least time from which an iteration's is worked out.
const shortestCalibration = roundTime / 8

// A pace is what a run of a benchmark takes.
type pace struct {
	seconds  float64       // for each iteration of a pass, timed or not
	bytes    float64       // that an iteration allocates
	fixed    time.Duration // apart from the iterations
	fixedCPU time.Duration // the same in CPU time, which no stall adds to
}

// findPace calibrates both sides, on one core or if there is none on all, and keeps the slower's.
func (b *benchmark) findPace(ctx context.Context, core []int) error {
	b.warm = b.needsWarming(ctx, core)
	b.pace = pace{}
	for side := range b.dirs {
		p, err := b.calibrate(ctx, side, core)
		if err != nil {
			return err
		}
		b.pace.seconds = max(b.pace.seconds, p.seconds)
		b.pace.bytes = max(b.pace.bytes, p.bytes)
		b.pace.fixed = max(b.pace.fixed, p.fixed)
		b.pace.fixedCPU = max(b.pace.fixedCPU, p.fixedCPU)
	}
	return nil
}

// calibrate runs a side with more and more iterations, until two runs in a row
// are long enough to tell its pace.
func (b *benchmark) calibrate(ctx context.Context, side int, core []int) (p pace, err error) {
	var earlier time.Duration // what n iterations took in the run before, if that was long enough
	n := fewIterations
	for {
		how := b.launch(side, n, core)
		how.garbage = int64(p.bytes * float64(n))
		e, err := b.run(ctx, how)
		if err != nil {
			return p, err
		}
		r, err := e.result(b.name)
		if err != nil {
			return p, err
		}
		p.bytes = r.bytes
		timed := b.timed(r, n)
		if n == fewIterations {
			p.fixed = max(e.wall-timed, 0)
			p.fixedCPU = max(e.cpu-timed, 0)
		}
		// Work outside the timer counts once it stands clear of the set-up's noise.
		beyondSetUp := e.wall - 2*p.fixed
		span := r.lap.Ended.Sub(r.lap.Began) * time.Duration(b.passes())
		took := max(timed, span, beyondSetUp, shortestTime)
		switch {
		case took < shortestCalibration && n < maxIterations:
			n = moreIterations(n, took)
			earlier = 0
		case earlier == 0: // a stall can feign it, and would make every round too short
			earlier = took
		default:
			p.seconds = min(took, earlier).Seconds() / float64(n*b.passes())
			return p, nil
		}
	}
}

// moreIterations returns the count to try after n took too short a time.
func moreIterations(n int, took time.Duration) int {
	const (
		aim        = 2 * shortestCalibration // so that the next run seldom falls just short
		mostGrowth = 100                     // as in package testing: a very short time says little
	)
	growth := min(aim.Seconds()/took.Seconds(), mostGrowth)
	return int(min(float64(n)*growth, maxIterations))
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

// iterationsIn returns how many iterations of the given length fit a time.
func iterationsIn(d time.Duration, seconds float64) int {
	return int(min(d.Seconds()/seconds, maxIterations))
}
