package report

import (
	"fmt"
	"slices"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/benchdata"
)

// HistoryThreshold is the least change of a history that a page points out.
const HistoryThreshold = 0.02

// historySection draws the series that changed and, if those are few, some others.
func (d *Document) historySection(stored []history.Series) {
	// A history can have thousands of series, which would bury the rest of the page.
	const mostCharts, mostRows = 8, 100
	all := worthShowing(stored)
	if len(all) == 0 {
		return
	}
	d.heading("History")
	for _, s := range all[:min(len(all), mostCharts)] {
		d.draw(historyChart(s))
	}
	if len(all) > mostRows {
		d.say(fmt.Sprintf("These are %d of %d series, those that changed first; "+
			"sigbench history show has them all.", mostRows, len(all)))
		all = all[:mostRows]
	}
	for _, origin := range groupBy(all, originOf) {
		d.say(origin.key)
		d.showFew("benchmark", seriesTable(origin.items))
	}
}

// worthShowing returns the series that changed, and after them the times that did not.
func worthShowing(all []history.Series) []history.Series {
	var changed, steady []history.Series
	for _, s := range all {
		switch {
		case len(s.Points) < 2: // it makes no line
		case len(s.Shifts) > 0 || s.Drift != 0:
			changed = append(changed, s)
		case s.Unit == benchdata.Seconds:
			steady = append(steady, s)
		}
	}
	return append(changed, steady...)
}

func historyChart(s history.Series) chart.Chart {
	unit := s.Unit
	scale := 1.0
	if unit == benchdata.Seconds {
		unit = "µs per operation"
		scale = microsPerSecond
	}
	values := chart.Series{Name: s.Machine, Style: chart.Line}
	shifts := chart.Series{Name: "change point", Style: chart.Markers}
	for i, p := range s.Points {
		point := chart.Point{X: float64(i), Y: p.Value * scale}
		values.Points = append(values.Points, point)
		if shiftsAt(s, p.Commit) {
			shifts.Points = append(shifts.Points, point)
		}
	}
	return chart.Chart{
		Title:  s.Name,
		X:      chart.Axis{Label: "commits measured"},
		Y:      chart.Axis{Label: unit},
		Series: []chart.Series{values, shifts},
	}
}

func shiftsAt(s history.Series, commit string) bool {
	return slices.ContainsFunc(s.Shifts, func(shift history.Shift) bool { return shift.Commit == commit })
}
