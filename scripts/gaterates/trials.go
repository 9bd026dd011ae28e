package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/benchdata"
)

// A tally is how one method did in an experiment.
type tally struct {
	method              string
	fails, inconclusive int
	seconds             float64 // of measuring, builds aside
}

func (t *tally) add(e experiment, r *compare.Report, seconds float64) {
	t.seconds += seconds
	if e.fails(r) {
		t.fails++
	} else if r.Verdict == compare.Inconclusive {
		t.inconclusive++
	}
}

func (r repo) try(e experiment) ([]*tally, error) {
	byGate := &tally{method: "gate"}
	inSequence := &tally{method: "benchstat, sequential"}
	inTurns := &tally{method: "benchstat, interleaved"}
	byCompare := &tally{method: "sigbench compare, interleaved"}
	for trial := range e.trials {
		if err := r.edit(e.morePct, 1+trial); err != nil {
			return nil, err
		}
		result, err := gate.Run(context.Background(), gate.Options{
			Dir:       string(r),
			Base:      "HEAD",
			Threshold: e.threshold,
			FailFast:  e.morePct > 0,
		})
		if err != nil {
			return nil, err
		}
		describe(e, result)
		byGate.add(e, &result.Report, result.MeasureSeconds)

		report, seconds, err := r.sample(sequential, e.threshold)
		if err != nil {
			return nil, err
		}
		inSequence.add(e, asBenchstat(report), seconds)

		report, seconds, err = r.sample(interleaved, e.threshold)
		if err != nil {
			return nil, err
		}
		inTurns.add(e, asBenchstat(report), seconds)
		byCompare.add(e, report, seconds)
	}
	return []*tally{byGate, inSequence, inTurns, byCompare}, nil
}

// fails counts a slowdown as caught only in the benchmark that has it.
func (e experiment) fails(r *compare.Report) bool {
	if e.morePct == 0 {
		return r.Verdict == compare.Slower
	}
	return slices.ContainsFunc(r.Rows, func(row compare.Row) bool {
		isSlowed := strings.HasPrefix(row.Name, slowed) && row.Unit == benchdata.Seconds
		return isSlowed && row.Verdict == compare.Slower
	})
}

func describe(e experiment, r *gate.Result) {
	log.Printf("%s: %s; %.1f s measuring, %.1f s building",
		e.name, r.Verdict, r.MeasureSeconds, r.BuildSeconds)
	for _, row := range r.Rows {
		if row.Control != nil && (*verbose || row.Verdict == compare.Inconclusive) {
			log.Printf("  %-15s %s, control %s, %d rounds: %s %s",
				row.Name, interval(row.Change), interval(row.Control), row.NewSamples, row.Verdict, row.Why)
		}
	}
}

func interval(c *compare.Change) string {
	return fmt.Sprintf("%+.2f%% (%+.2f to %+.2f)", 100*c.Estimate, 100**c.Low, 100**c.High)
}
