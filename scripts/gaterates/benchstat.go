package main

import (
	"context"
	"time"

	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/internal/benchdata"
)

// benchstat gets the best that a careful user gives it: fresh processes in turns, a
// fixed number of iterations, and many short samples, which suit its test of ranks.
// All of the gate's time goes to those samples, as its own builds are free.
const (
	// rivalSample is long beside the start of a process.
	rivalSample = 25 * time.Millisecond
	// allocatingSample is long beside the page faults of a fresh heap, which would hide a slowdown.
	allocatingSample = 100 * time.Millisecond
	// leastRivalSamples a side is what benchstat's manual asks for. It gets them even if time is up.
	leastRivalSamples = 10
)

// A series is the samples of one benchmark.
type series struct {
	benchmark
	iterations   int
	base, edited []float64
}

// benchstat judges a trial's edit within the time that the gate took.
func (l *lab) benchstat(ctx context.Context, t trial, seconds float64) (outcome, error) {
	return remember(l.trials, t.key+", benchstat", func() (o outcome, err error) {
		var sides pair
		p := l.packages[t.benchmarks[0].Package]
		sides.base, err = l.baseBinary(ctx, p)
		if err != nil {
			return o, err
		}
		err = l.repo.with(t.edit, func() (err error) {
			sides.edited, err = l.build(ctx, p, "edited")
			return err
		})
		if err != nil {
			return o, err
		}
		return l.interleave(ctx, sides, t.benchmarks, seconds)
	})
}

func (l *lab) interleave(ctx context.Context, sides pair, of []benchmark, seconds float64) (outcome, error) {
	var all []*series
	for _, b := range of {
		pace, err := sides.base.pace(ctx, b, "-test.benchmem")
		if err != nil {
			return outcome{}, err
		}
		length := rivalSample
		if pace.allocs > 0 {
			length = allocatingSample
		}
		all = append(all, &series{benchmark: b, iterations: iterationsIn(length, pace.seconds)})
	}
	start := time.Now()
	for time.Since(start).Seconds() < seconds || len(all[0].base) < leastRivalSamples {
		for _, s := range all {
			base, edited, err := sides.abba(ctx, s.benchmark, iterations(s.iterations))
			if err != nil {
				return outcome{}, err
			}
			s.base = append(s.base, base[0].seconds, base[1].seconds)
			s.edited = append(s.edited, edited[0].seconds, edited[1].seconds)
		}
	}
	took := time.Since(start).Seconds()
	report := compare.NewReport(l.threshold)
	for _, s := range all {
		report.Add(s.judge(l.threshold))
	}
	return outcome{Seconds: took, Verdict: report.Verdict, Rows: report.Rows}, nil
}

// judge reads benchstat's table: a change counts if it is printed, and is past the threshold.
func (s *series) judge(threshold float64) compare.Row {
	const confidence = 0.95 // of intervals that play no part here
	base := benchmath.NewSample(s.base, &benchmath.DefaultThresholds)
	edited := benchmath.NewSample(s.edited, &benchmath.DefaultThresholds)
	test := benchmath.AssumeNothing.Compare(base, edited)
	row := compare.Row{
		Package:    s.Package,
		Name:       s.Name,
		Unit:       benchdata.Seconds,
		Old:        benchmath.AssumeNothing.Summary(base, confidence).Center,
		New:        benchmath.AssumeNothing.Summary(edited, confidence).Center,
		Verdict:    compare.Same,
		OldSamples: len(s.base),
		NewSamples: len(s.edited),
		P:          &test.P,
		Method:     "wall",
	}
	if test.P < test.Alpha && row.New > row.Old*(1+threshold) {
		row.Verdict = compare.Slower
	}
	return row
}
