package compare

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/loadgen"
)

// addRuns compares what run folders hold besides benchmarks.
func (r *Report) addRuns(old, cur *runfolder.Run) error {
	r.Warnings = append(r.Warnings, runfolder.Differences(old, cur)...)
	named := func(run *runfolder.Run, name string) int {
		return slices.IndexFunc(run.Attacks, func(s *loadgen.Summary) bool { return s.Name == name })
	}
	for _, before := range old.Attacks {
		if named(cur, before.Name) < 0 {
			r.Removed = append(r.Removed, "Attack/"+before.Name)
		}
	}
	for _, after := range cur.Attacks {
		if i := named(old, after.Name); i < 0 {
			r.Added = append(r.Added, "Attack/"+after.Name)
		} else if err := r.addAttack(old, cur, old.Attacks[i], after); err != nil {
			return err
		}
	}
	return nil
}

func (r *Report) addAttack(old, cur *runfolder.Run, before, after *loadgen.Summary) error {
	name := "Attack/" + after.Name
	single := func(unit string, a, b float64) Row {
		return Row{Name: name, Unit: unit, Old: a, New: b, OldSamples: 1, NewSamples: 1, Verdict: Unjudged}
	}
	success, median := single("success", before.Success, after.Success), single("p50-sec", before.Latency.P50/1000, after.Latency.P50/1000)
	a, errOld := medians(old, before)
	b, errNew := medians(cur, after)
	switch {
	case errOld != nil || errNew != nil:
		return errors.Join(errOld, errNew)
	case before.Generator.Saturated || after.Generator.Saturated:
		success.Verdict, median.Verdict = Inconclusive, Inconclusive
		r.Warnings = append(r.Warnings, name+": the generator was the limit")
	default:
		if success.Verdict = Same; after.Success < before.Success {
			success.Verdict = Slower
		}
		if len(a) > 0 && len(b) > 0 && old.Manifest.Settings.AttackRate == cur.Manifest.Settings.AttackRate {
			median = r.judge(benchdata.Key{Name: name, Unit: median.Unit}, a, b, benchmath.AssumeNothing, -1)
		}
	}
	r.Add(success)
	r.Add(median)
	r.Add(single("p99-sec", before.Latency.P99/1000, after.Latency.P99/1000))
	r.Add(single("requests/s", before.Throughput, after.Throughput))
	return nil
}

// medians cuts an attack into ten stretches, to get samples out of it, and returns
// the median latency of each. There are none if the results were not kept.
func medians(run *runfolder.Run, s *loadgen.Summary) (all []float64, err error) {
	f, err := os.Open(run.ResultsPath(s))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	var stretches [10][]float64
	for decode := vegeta.NewDecoder(f); ; {
		var result vegeta.Result
		if err := decode(&result); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name(), err)
		}
		i := min(result.Seq*10/max(s.Requests, 1), 9)
		stretches[i] = append(stretches[i], result.Latency.Seconds())
	}
	for _, latencies := range stretches {
		if len(latencies) > 0 {
			all = append(all, benchdata.Median(latencies))
		}
	}
	return all, nil
}
