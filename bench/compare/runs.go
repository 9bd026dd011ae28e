package compare

import (
	"iter"
	"path/filepath"
	"slices"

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
