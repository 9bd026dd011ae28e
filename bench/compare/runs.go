package compare

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// addRuns compares what run folders hold besides benchmarks.
func (c *comparison) addRuns(old, cur *runfolder.Outline) error {
	c.warn(runfolder.Differences(&old.Folder, &cur.Folder)...)
	attackName := func(s *runfolder.Attack) string { return "Attack/" + s.Name }
	for before, after := range inBoth(&c.Report, old.Attacks, cur.Attacks, attackName) {
		if err := c.addAttack(attack{old, before}, attack{cur, after}); err != nil {
			return err
		}
	}
	variantName := func(run *runfolder.Outline) string { return "isa=" + filepath.Base(run.Dir) }
	for before, after := range inBoth(&c.Report, old.Variants, cur.Variants, variantName) {
		c.addBenchmarks(before.Bench, after.Bench, variantName(after))
	}
	const capacityName = "Capacity"
	named := func(float64) string { return capacityName }
	for before, after := range inBoth(&c.Report, capacity(old), capacity(cur), named) {
		c.addSingle(capacityName, "requests/s", before, after, Unjudged)
	}
	return nil
}

// inBoth yields the pairs with one name, and lists the rest as added or removed.
func inBoth[T any](r *Report, old, cur []T, name func(T) string) iter.Seq2[T, T] {
	find := func(among []T, like T) int {
		return slices.IndexFunc(among, func(other T) bool { return name(other) == name(like) })
	}
	return func(yield func(T, T) bool) {
		for _, before := range old {
			if find(cur, before) < 0 {
				r.Removed = append(r.Removed, name(before))
			}
		}
		for _, after := range cur {
			i := find(old, after)
			if i < 0 {
				r.Added = append(r.Added, name(after))
			} else if !yield(old[i], after) {
				return
			}
		}
	}
}

// capacity is empty if the run found none.
func capacity(run *runfolder.Outline) []float64 {
	if run.Capacity == nil {
		return nil
	}
	return []float64{*run.Capacity}
}

// addSingle adds a row with one figure a side, which no test can judge.
func (c *comparison) addSingle(name, unit string, old, cur float64, verdict Verdict) {
	c.pairs = append(c.pairs, pair{Row: Row{
		Name:       name,
		Unit:       unit,
		Old:        old,
		New:        cur,
		OldSamples: 1,
		NewSamples: 1,
		Verdict:    verdict,
	}})
}

type attack struct {
	run *runfolder.Outline
	*runfolder.Attack
}

func (c *comparison) addAttack(old, cur attack) error {
	a, errOld := medians(old.run, old.Attack)
	b, errNew := medians(cur.run, cur.Attack)
	if err := errors.Join(errOld, errNew); err != nil {
		return err
	}
	name := "Attack/" + cur.Name
	saturated := old.Generator.Saturated || cur.Generator.Saturated
	success := Same
	if saturated {
		success = Inconclusive
		c.doubt(name + " was limited by its generator; run it again on a quieter machine")
	} else if cur.Success < old.Success {
		success = Slower
	}
	c.addSingle(name, "success", old.Success, cur.Success, success)

	const median, ms = "p50-sec", 1000
	untested := func(verdict Verdict) {
		c.addSingle(name, median, old.Latency.P50/ms, cur.Latency.P50/ms, verdict)
	}
	switch {
	case saturated:
		untested(Inconclusive)
	case old.run.Manifest.Settings.AttackRate != cur.run.Manifest.Settings.AttackRate:
		untested(Unjudged)
		c.warn("the attacks' latency is unjudged, as their rates differ")
	case len(a) == 0 || len(b) == 0:
		untested(Unjudged)
		c.warn("an attack's latency is unjudged where a folder lacks its .bin file")
	default:
		key := benchdata.Key{Name: name, Unit: median}
		c.pairs = append(c.pairs, newPair(key, a, b, benchmath.AssumeNothing, lowerIsBetter))
	}
	c.addSingle(name, "p99-sec", old.Latency.P99/ms, cur.Latency.P99/ms, Unjudged)
	c.addSingle(name, "requests/s", old.Throughput, cur.Throughput, Unjudged)
	return nil
}

// medians cuts an attack into ten stretches, to get samples out of it, and returns
// the median latency of each. There are none if the results were not kept.
func medians(run *runfolder.Outline, s *runfolder.Attack) (all []float64, err error) {
	f, err := os.Open(run.ResultsPath(s.Name))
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
