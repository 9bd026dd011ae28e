package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"golang.org/x/perf/benchunit"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

// inUnit writes a value of a benchmark unit.
func inUnit(v float64, unit string) string {
	switch {
	case unit == benchdata.Seconds || strings.HasSuffix(unit, "-sec"):
		return table.Seconds(v)
	case unit == "success":
		return table.Share(v)
	case v == math.Trunc(v) && math.Abs(v) < 1e6:
		return table.Count(int(v))
	}
	return benchunit.Scale(v, benchunit.ClassOf(unit))
}

func signed(fraction float64) string { return fmt.Sprintf("%+.2f%%", 100*fraction) }

func changeText(c *compare.Change) string {
	switch {
	case c == nil:
		return "+∞"
	case c.Low == nil || c.High == nil:
		return signed(c.Estimate)
	}
	return fmt.Sprintf("%s (%s to %s)", signed(c.Estimate), signed(*c.Low), signed(*c.High))
}

func shortCommit(commit string) string {
	if name, dirty := strings.CutSuffix(commit, "-dirty"); len(name) == 40 || len(name) == 64 {
		return name[:12] + map[bool]string{true: "-dirty"}[dirty]
	}
	return commit
}

// headline sums a comparison up in a sentence.
func headline(r *compare.Report) string {
	var counts []string
	for _, verdict := range []compare.Verdict{compare.Slower, compare.Inconclusive, compare.Faster, compare.Same} {
		if n := len(slices.DeleteFunc(slices.Clone(r.Rows), func(row compare.Row) bool { return row.Verdict != verdict })); n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", verdict))
		}
	}
	outcome := map[compare.Verdict]string{compare.Slower: "Failed", compare.Inconclusive: "No verdict"}[r.Verdict]
	if outcome == "" {
		outcome = "Passed"
	}
	return fmt.Sprintf("%s: %s (threshold %.4g%%)", outcome, strings.Join(counts, ", "), 100*r.Threshold)
}

// showRows adds a table for each package.
func (d *Document) showRows(r *compare.Report, extraHeader string, extra func(compare.Row) string) {
	var packages []string
	tables := map[string]*table.Table{}
	for _, row := range r.Rows {
		if tables[row.Package] == nil {
			packages = append(packages, row.Package)
			tables[row.Package] = table.New(row.Package, "unit", "old", "new", "change", extraHeader, "verdict")
		}
		verdict := string(row.Verdict)
		if row.Method == "wall" {
			verdict += " (wall time)"
		}
		tables[row.Package].Add(row.Name, row.Unit, inUnit(row.Old, row.Unit), inUnit(row.New, row.Unit), changeText(row.Change), extra(row), verdict)
	}
	for _, name := range packages {
		d.show(tables[name])
	}
	if len(r.Added) > 0 {
		d.say("Added: " + strings.Join(r.Added, ", "))
	}
	if len(r.Removed) > 0 {
		d.say("Removed: " + strings.Join(r.Removed, ", "))
	}
	d.warn(r.Warnings)
}

// Comparison describes two stored sets of results.
func Comparison(r *compare.Report) *Document {
	d := new(Document)
	d.heading(headline(r))
	d.showRows(r, "test", func(row compare.Row) string {
		if row.P == nil {
			return ""
		}
		return fmt.Sprintf("p=%.3f n=%d+%d", *row.P, row.OldSamples, row.NewSamples)
	})
	return d
}

// Gate describes a gate run.
func Gate(r *gate.Result) *Document {
	d := new(Document)
	d.heading(headline(&r.Report))
	d.say(fmt.Sprintf("The work tree against %s (%s) on %s.", r.Base, shortCommit(r.BaseCommit), r.CPU))
	d.showRows(&r.Report, "control", func(row compare.Row) string {
		if row.Control == nil {
			return ""
		}
		return fmt.Sprintf("%s ±%.1f%%", signed(row.Control.Estimate), 50*(*row.Control.High-*row.Control.Low))
	})
	var reasons []string
	names := map[string][]string{}
	for _, row := range r.Rows {
		if row.Why != "" {
			if names[row.Why] = append(names[row.Why], row.Name); len(names[row.Why]) == 1 {
				reasons = append(reasons, row.Why)
			}
		}
	}
	for _, why := range reasons {
		d.say(fmt.Sprintf("Measured by interleaved wall time, which is noisier, as %s: %s", why, strings.Join(names[why], ", ")))
	}
	d.say("The control is the base against itself, so it shows only noise. Intervals are 95%, the low end widened for the number of benchmarks.")
	return d
}
