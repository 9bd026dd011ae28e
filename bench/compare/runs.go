package compare

import (
	"path/filepath"
	"slices"

	"github.com/sigbench/sigbench/internal/runfolder"
)

// addRuns compares what run folders hold besides benchmarks.
func (c *comparison) addRuns(old, cur *runfolder.Outline) error {
	c.warn(runfolder.Differences(&old.Folder, &cur.Folder)...)
	for _, m := range matchByName(&c.Report, old.Attacks, cur.Attacks, attackName) {
		before := attack{run: old, Attack: m.old}
		after := attack{run: cur, Attack: m.cur}
		if err := c.addAttack(before, after); err != nil {
			return err
		}
	}
	for _, m := range matchByName(&c.Report, old.Variants, cur.Variants, variantName) {
		c.addBenchmarks(m.old.Bench, m.cur.Bench, variantName(m.cur))
	}
	c.addCapacity(old.Capacity, cur.Capacity)
	return nil
}

func variantName(run *runfolder.Outline) string { return "isa=" + filepath.Base(run.Dir) }

// A match is the two sides' things of one name.
type match[T any] struct{ old, cur T }

// matchByName pairs what both sides have, and lists the rest as added or removed.
func matchByName[T any](r *Report, old, cur []T, name func(T) string) (matches []match[T]) {
	find := func(among []T, like T) int {
		return slices.IndexFunc(among, func(other T) bool { return name(other) == name(like) })
	}
	for _, before := range old {
		if find(cur, before) < 0 {
			r.Removed = append(r.Removed, name(before))
		}
	}
	for _, after := range cur {
		i := find(old, after)
		if i < 0 {
			r.Added = append(r.Added, name(after))
			continue
		}
		matches = append(matches, match[T]{old: old[i], cur: after})
	}
	return matches
}

// addCapacity takes nil for a run that found none.
func (c *comparison) addCapacity(old, cur *float64) {
	const name = "Capacity"
	switch {
	case old != nil && cur != nil:
		c.addSingle(name, "requests/s", *old, *cur, Unjudged)
	case old != nil:
		c.Removed = append(c.Removed, name)
	case cur != nil:
		c.Added = append(c.Added, name)
	}
}

// addSingle adds a row with one figure a side, which no test can judge.
func (c *comparison) addSingle(name, unit string, old, cur float64, verdict Verdict) {
	row := Row{
		Name:       name,
		Unit:       unit,
		Old:        old,
		New:        cur,
		OldSamples: 1,
		NewSamples: 1,
		Verdict:    verdict,
	}
	c.pairs = append(c.pairs, pair{Row: row})
}
