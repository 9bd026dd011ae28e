package report

import (
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
)

// Gate describes a gate run.
func Gate(r *gate.Result) *Document {
	d := new(Document)
	d.heading(headline(&r.Report))
	d.say(fmt.Sprintf("The work tree against %s (%s) on %s.", r.Base, shortCommit(r.BaseCommit), r.CPU))
	d.showComparison(&r.Report, "control", controlCell)
	d.explainWallTime(r.Rows)
	d.say("The control is the base against itself, so it shows only noise. " +
		"Intervals are 95%, the low end widened for the number of benchmarks.")
	return d
}

func controlCell(row compare.Row) string {
	c := row.Control
	if c == nil {
		return ""
	}
	halfWidth := (*c.High - *c.Low) / 2
	return fmt.Sprintf("%s ±%.1f%%", signedPercent(c.Estimate), 100*halfWidth)
}

// explainWallTime names the benchmarks that were measured by wall time, a paragraph for each reason.
func (d *Document) explainWallTime(rows []compare.Row) {
	for _, reason := range groupBy(rows, func(row compare.Row) string { return row.Why }) {
		if reason.key == "" {
			continue
		}
		var names []string
		for _, row := range reason.items {
			names = append(names, row.Name)
		}
		d.say(fmt.Sprintf("Measured by interleaved wall time, which is noisier, as %s: %s",
			reason.key, strings.Join(names, ", ")))
	}
}
