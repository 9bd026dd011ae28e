package main

import (
	"errors"
	"slices"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
)

// A schedule is the runs from which benchstat gets its samples.
type schedule struct {
	sides []string // old or new, for each run
	flags []string
}

// sequential is the usual way: ten samples of the old, then ten of the new.
var sequential = schedule{
	sides: []string{"old", "new"},
	flags: []string{"-test.bench=.", "-test.count=10", "-test.benchtime=20ms"},
}

// interleaved is the careful way: twenty samples a side, each from a process of
// its own, in an order that cancels a steady drift. They add up to about the time
// that the gate takes.
var interleaved = schedule{
	sides: slices.Repeat([]string{"old", "new", "new", "old"}, 10),
	flags: []string{"-test.bench=.", "-test.benchtime=40ms"},
}

// sample builds the work tree, follows a schedule and compares the samples.
func (r repo) sample(s schedule, threshold float64) (report *compare.Report, seconds float64, err error) {
	if _, err := r.run("go", "test", "-c", "-o", "../new.test"); err != nil {
		return nil, 0, err
	}
	start := time.Now()
	samples := map[string]string{}
	for _, side := range s.sides {
		out, err := r.run("../"+side+".test", s.flags...)
		if err != nil {
			return nil, 0, err
		}
		samples[side] += string(out)
	}
	seconds = time.Since(start).Seconds()
	err = errors.Join(r.write("../old.txt", samples["old"]), r.write("../new.txt", samples["new"]))
	if err != nil {
		return nil, 0, err
	}
	report, err = compare.Paths(r.path("../old.txt"), r.path("../new.txt"), threshold)
	return report, seconds, err
}

// asBenchstat judges the rows as a reader of benchstat's table does: a change
// counts if benchstat prints it, and it is past the threshold.
func asBenchstat(r *compare.Report) *compare.Report {
	const alpha = 0.05 // benchstat's default
	judged := compare.NewReport(r.Threshold)
	for _, row := range r.Rows {
		row.Verdict = compare.Same
		significant := row.P != nil && *row.P < alpha
		if significant && row.New > row.Old*(1+r.Threshold) {
			row.Verdict = compare.Slower
		}
		judged.Add(row)
	}
	return &judged
}
