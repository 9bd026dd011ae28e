package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

func (d *Document) capacitySection(r *sizing.Result, label string) {
	if r == nil || r.Summary == nil || r.SLO == nil || len(r.Steps) == 0 {
		return
	}
	steps := table.New(stepColumns...)
	for _, s := range r.Steps {
		steps.Add(stepCells(s)...)
	}
	d.heading("Capacity" + label)
	d.draw(capacityChart(r))
	if r.Capacity != nil && !r.BuiltIn {
		d.showFew("target", targetsTable(r.Summary))
	}
	d.tuck("The steps of the search", steps)
	d.tuck("The server's CPU time for each scheme", costsTable(r))
}

// capacityChart draws the latency that the SLO limits against the rate.
func capacityChart(r *sizing.Result) chart.Chart {
	const defaultPercentile = 99 // what a search records if the SLO limits no latency
	steps := slices.Clone(r.Steps)
	slices.SortFunc(steps, func(a, b capacity.Step) int { return cmp.Compare(a.Rate, b.Rate) })
	passed := chart.Series{Name: "passed", Style: chart.Joined}
	failed := chart.Series{Name: "failed", Style: chart.Markers}
	for _, s := range steps {
		if s.Phase == "warm-up" {
			continue
		}
		point := chart.Point{X: s.Rate, Y: s.SLOLatency}
		if s.Passed {
			passed.Points = append(passed.Points, point)
		} else {
			failed.Points = append(failed.Points, point)
		}
	}
	slo, _ := loadgen.ParseSLO(r.SLO.Terms) // without it there is just no line
	percentile, limit, _ := slo.Latency()
	highestRate := steps[len(steps)-1].Rate
	limitLine := chart.Series{
		Name:   "SLO",
		Style:  chart.Dashed,
		Points: []chart.Point{{X: 0, Y: inMillis(limit)}, {X: highestRate, Y: inMillis(limit)}},
	}
	return chart.Chart{
		Title:  fmt.Sprintf("p%g against rate", cmp.Or(percentile, defaultPercentile)),
		X:      chart.Axis{Label: "requests/s"},
		Y:      latencyAxis,
		Series: []chart.Series{passed, failed, limitLine},
	}
}
