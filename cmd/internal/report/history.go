package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/internal/table"
)

// History describes series, a table for each machine, source and package.
func History(all []history.Series) *Document {
	d := new(Document)
	for _, origin := range groupBy(all, originOf) {
		d.heading(origin.key)
		d.show(seriesTable(origin.items))
	}
	return d
}

func originOf(s history.Series) string {
	origin := fmt.Sprintf("%s (from %ss) %s", s.Machine, s.Source, s.Package)
	return strings.TrimSpace(origin)
}

func seriesTable(all []history.Series) *table.Table {
	t := table.New("benchmark", "unit", "commits", "first", "last", "trend", "changes")
	for _, s := range all {
		first, last := s.Points[0], s.Points[len(s.Points)-1]
		t.Add(
			s.Name,
			s.Unit,
			strconv.Itoa(len(s.Points)),
			inUnit(first.Value, s.Unit),
			inUnit(last.Value, s.Unit),
			sparkline(s.Points),
			changesCell(s),
		)
	}
	return t
}

// sparkline draws the newest points as bars of text.
func sparkline(points []history.Point) string {
	const (
		mostBars  = 30     // leaves room for the other columns in a terminal
		leastSpan = 1e-300 // keeps a series of zeros from dividing by zero
		topLevel  = 7.999  // rounds down to the last of the eight bars
	)
	bars := []rune("▁▂▃▄▅▆▇█")
	var values []float64
	for _, p := range points[max(len(points)-mostBars, 0):] {
		values = append(values, p.Value)
	}
	low, high := slices.Min(values), slices.Max(values)
	// The scale spans at least a tenth of the value, so that noise looks flat.
	span := max(high-low, low/10, leastSpan)
	var line []rune
	for _, v := range values {
		level := int((v - low) / span * topLevel)
		line = append(line, bars[level])
	}
	return string(line)
}

func changesCell(s history.Series) string {
	if s.TooShort() {
		return "too few commits to tell"
	}
	var changes []string
	for _, shift := range s.Shifts {
		changes = append(changes, shiftText(shift, s.Unit))
	}
	if s.Drift != 0 {
		changes = append(changes, fmt.Sprintf("drift of %+.1f%%", 100*s.Drift))
	}
	return strings.Join(changes, "; ")
}

func shiftText(shift history.Shift, unit string) string {
	const aboutZero = 1e-12 // a change from such a level has no percentage
	var text string
	if shift.From > aboutZero {
		text = fmt.Sprintf("shift of %+.1f%%", 100*(shift.To/shift.From-1))
	} else {
		text = inUnit(shift.From, unit) + " → " + inUnit(shift.To, unit)
	}
	text += " at " + shortCommit(shift.Commit)
	if shift.Unconfirmed {
		text += " (unconfirmed)"
	}
	return text
}
