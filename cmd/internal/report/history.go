package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

func sparkline(points []history.Point) string {
	var values []float64
	for _, p := range points[max(len(points)-30, 0):] {
		values = append(values, p.Value)
	}
	// The scale spans at least a tenth of the value, so that noise looks flat.
	bars, low := []rune("▁▂▃▄▅▆▇█"), slices.Min(values)
	span := max(slices.Max(values)-low, low/10, 1e-300)
	var line []rune
	for _, v := range values {
		line = append(line, bars[int((v-low)/span*7.999)])
	}
	return string(line)
}

func findings(s *history.Series) string {
	var found []string
	for _, shift := range s.Shifts {
		text := inUnit(shift.From, s.Unit) + " → " + inUnit(shift.To, s.Unit)
		const aboutZero = 1e-12
		if shift.From > aboutZero {
			text = fmt.Sprintf("shift of %+.1f%%", 100*(shift.To/shift.From-1))
		}
		text += " at " + shortCommit(shift.Commit)
		if shift.Unconfirmed {
			text += " (unconfirmed)"
		}
		found = append(found, text)
	}
	if s.Drift != 0 {
		found = append(found, fmt.Sprintf("drift of %+.1f%%", 100*s.Drift))
	}
	return strings.Join(found, "; ")
}

// History describes series, a table for each machine, source and package.
func History(all []history.Series) *Document {
	d := new(Document)
	var titles []string
	tables := map[string]*table.Table{}
	for _, s := range all {
		title := strings.TrimSpace(fmt.Sprintf("%s (from %ss) %s", s.Machine, s.Source, s.Package))
		if tables[title] == nil {
			titles = append(titles, title)
			tables[title] = table.New("benchmark", "unit", "commits", "first", "last", "trend", "changes")
		}
		first := inUnit(s.Points[0].Value, s.Unit)
		last := inUnit(s.Points[len(s.Points)-1].Value, s.Unit)
		changes := findings(&s)
		if s.TooShort() {
			changes = "too few commits to tell"
		}
		commits := fmt.Sprint(len(s.Points))
		tables[title].Add(s.Name, s.Unit, commits, first, last, sparkline(s.Points), changes)
	}
	for _, title := range titles {
		d.heading(title)
		d.show(tables[title])
	}
	return d
}

// historySection draws the series that changed and, if those are few, some others.
func (d *Document) historySection(all []history.Series) {
	all = slices.DeleteFunc(slices.Clone(all), func(s history.Series) bool {
		return len(s.Points) < 2 || s.Unit != benchdata.Seconds && findings(&s) == ""
	})
	if len(all) == 0 {
		return
	}
	slices.SortStableFunc(all, func(a, b history.Series) int { return min(len(findings(&b)), 1) - min(len(findings(&a)), 1) })
	const mostCharts, mostRows = 8, 100
	d.heading("History")
	for _, s := range all[:min(len(all), mostCharts)] {
		scale, unit := 1.0, s.Unit
		if unit == benchdata.Seconds {
			scale, unit = 1e6, "µs per operation"
		}
		values, shifts := chart.Series{Name: s.Machine, Style: chart.Line}, chart.Series{Name: "change point", Style: chart.Markers}
		for i, p := range s.Points {
			point := chart.Point{X: float64(i), Y: p.Value * scale}
			values.Points = append(values.Points, point)
			if slices.ContainsFunc(s.Shifts, func(shift history.Shift) bool { return shift.Commit == p.Commit }) {
				shifts.Points = append(shifts.Points, point)
			}
		}
		d.draw(chart.Chart{Title: s.Name, X: chart.Axis{Label: "commits measured"}, Y: chart.Axis{Label: unit}, Series: []chart.Series{values, shifts}})
	}
	if len(all) > mostRows {
		d.say(fmt.Sprintf("These are %d of %d series, those that changed first; sigbench history show has them all.", mostRows, len(all)))
	}
	for _, b := range History(all[:min(len(all), mostRows)]).blocks {
		b.strong = false
		d.blocks = append(d.blocks, b)
	}
}
