package report

import (
	"fmt"
	"math"
	"strings"

	"golang.org/x/perf/benchunit"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

// inUnit writes a value of a benchmark unit.
func inUnit(v float64, unit string) string {
	isTime := unit == benchdata.Seconds || strings.HasSuffix(strings.TrimSuffix(unit, "/op"), "-sec")
	switch {
	case isTime && v >= 0:
		return table.Seconds(v)
	case unit == "success":
		return table.Share(v)
	case v == math.Trunc(v) && math.Abs(v) < 1e6:
		return table.Count(int(v))
	}
	return benchunit.Scale(v, benchunit.ClassOf(unit))
}

func signed(fraction float64) string { return fmt.Sprintf("%+.2f%%", 100*fraction) }

func changeText(row compare.Row) string {
	c := row.Change
	switch {
	case c == nil && row.New < 0:
		return "-∞"
	case c == nil:
		return "+∞"
	case c.Low == nil || c.High == nil:
		return signed(c.Estimate)
	}
	return fmt.Sprintf("%s (%s to %s)", signed(c.Estimate), signed(*c.Low), signed(*c.High))
}

func shortCommit(commit string) string {
	const sha1Digits, sha256Digits, shown = 40, 64, 12
	hash := strings.TrimSuffix(commit, "-dirty")
	if len(hash) == sha1Digits || len(hash) == sha256Digits {
		return hash[:shown] + commit[len(hash):]
	}
	return commit
}

// headline sums a comparison up in a sentence.
func headline(r *compare.Report) string {
	rows := map[compare.Verdict]int{}
	for _, row := range r.Rows {
		rows[row.Verdict]++
	}
	var counts []string
	for _, verdict := range []compare.Verdict{
		compare.Slower, compare.Inconclusive, compare.Faster, compare.Same, compare.Unjudged,
	} {
		if n := rows[verdict]; n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", verdict))
		}
	}
	if len(r.Added) > 0 {
		counts = append(counts, fmt.Sprint(len(r.Added), " added"))
	}
	if len(r.Removed) > 0 {
		counts = append(counts, fmt.Sprint(len(r.Removed), " removed"))
	}
	outcome := "Passed"
	switch r.Verdict {
	case compare.Slower:
		outcome = "Failed"
	case compare.Inconclusive:
		outcome = "No verdict"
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
			headers := []string{row.Package, "unit", "old", "new", "change", extraHeader, "verdict"}
			tables[row.Package] = table.New(headers...)
		}
		verdict := string(row.Verdict)
		if row.Method == "wall" {
			verdict += " (wall time)"
		}
		old, cur := inUnit(row.Old, row.Unit), inUnit(row.New, row.Unit)
		tables[row.Package].Add(row.Name, row.Unit, old, cur, changeText(row), extra(row), verdict)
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
	d.warn(r.Doubts)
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
	d.sayLimits(r.Rows)
	return d
}

// sayLimits explains why a row with p < 0.05 can be the same.
func (d *Document) sayLimits(rows []compare.Row) {
	const alone = 1 - benchdata.Confidence
	counts, others := alone, alone
	for _, row := range rows {
		switch {
		case row.PLimit == 0:
		case row.Unit == "allocs/op":
			counts = min(counts, row.PLimit)
		default:
			others = min(others, row.PLimit)
		}
	}
	if min(counts, others) < alone {
		d.say(fmt.Sprintf("The p-values are benchstat's, for each row alone. Among this many rows "+
			"a change needs p < %.2g, and one of allocs/op p < %.2g.", others, counts))
	}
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
			names[row.Why] = append(names[row.Why], row.Name)
			if len(names[row.Why]) == 1 {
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
