package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

var latencyAxis = chart.Axis{Label: "latency, ms (log scale)", Log: true}

func nameOf(s *loadgen.Summary) string { return cmp.Or(s.Name, s.Scheme, "attack") }

func inMillis(d time.Duration) float64 { return d.Seconds() * 1000 }

func attackAnswer(s *loadgen.Summary) string {
	text := fmt.Sprintf("%s: %s requests at %s a second, of which %s succeeded. Half were answered within %s, and 99%% within %s.",
		nameOf(s), table.Count(s.Requests), table.Figure(s.Rate), table.Share(s.Success), table.Millis(s.Latency.P50), table.Millis(s.Latency.P99))
	if s.SLO != nil {
		text += " The SLO " + s.SLO.Terms + map[bool]string{true: " was met.", false: " was missed."}[s.SLO.Met]
	}
	return text
}

func (d *Document) attackSections(attacks []*loadgen.Summary, label string) {
	if len(attacks) == 0 {
		return
	}
	d.heading("Latency by percentile" + label)
	d.say("Latency counts from when a request was due, and service time from when it was sent.")
	d.draw(percentileChart(attacks))
	d.show(attacksTable(attacks))
	percentiles, failures := table.New("", "p50", "p90", "p99", "p99.9", "max"), table.New("attack", "count", "error")
	for _, s := range attacks {
		for _, row := range percentilesTable(s).Rows {
			percentiles.Add(append([]string{nameOf(s) + ": " + row[0]}, row[1:]...)...)
		}
		for _, message := range commonestFirst(s.Errors) {
			failures.Add(nameOf(s), table.Count(s.Errors[message]), message)
		}
	}
	d.show(percentiles)
	d.show(failures)
	d.overTime(attacks, label)
}

// percentileChart spreads the tail out: each further nine is one step to the right.
func percentileChart(attacks []*loadgen.Summary) chart.Chart {
	c := chart.Chart{Title: "Latency by percentile", Y: latencyAxis, X: chart.Axis{Label: "percentile (log scale)", Log: true, Ticks: []chart.Tick{
		{At: 2, Label: "50"}, {At: 10, Label: "90"}, {At: 100, Label: "99"}, {At: 1e3, Label: "99.9"}, {At: 1e4, Label: "99.99"}, {At: 1e5, Label: "99.999"},
	}}}
	for _, s := range attacks {
		series := chart.Series{Name: nameOf(s), Style: chart.Line}
		for oneIn := 1.0; oneIn <= min(float64(s.Requests), 1e5)*1.001; oneIn *= math.Pow(10, 0.05) {
			series.Points = append(series.Points, chart.Point{X: oneIn, Y: inMillis(s.LatencyAt(100 - 100/oneIn))})
		}
		c.Series = append(c.Series, series)
	}
	return c
}

func (d *Document) overTime(attacks []*loadgen.Summary, label string) {
	x := chart.Axis{Label: "seconds into the attack"}
	latency, rate := chart.Chart{Title: "Latency over time", X: x, Y: latencyAxis}, chart.Chart{Title: "Rate over time", X: x, Y: chart.Axis{Label: "requests/s"}}
	t := table.New("attack", "from second", "due/s", "successes/s", "p50", "p99")
	for _, s := range attacks {
		style := map[bool]chart.Style{true: chart.Line, false: chart.Joined}[len(s.Series.Points) > 40]
		lines := [4]chart.Series{{Name: "p99"}, {Name: "p50"}, {Name: "successes"}, {Name: "due"}}
		for _, p := range s.Series.Points {
			// The first and the last point cover only part of their step.
			start := time.Unix(p.Time, 0).Sub(s.Start).Seconds()
			from, to := max(start, 0), min(start+float64(s.Series.StepSeconds), s.DurationSeconds)
			if to <= from || to-from < 0.2 && p.Requests < 50 && len(s.Series.Points) > 1 {
				continue
			}
			values := [4]float64{inMillis(p.LatencyAt(99)), inMillis(p.LatencyAt(50)), float64(p.Successes) / (to - from), float64(p.Requests) / (to - from)}
			for i, y := range values {
				lines[i].Style, lines[i].Points = style, append(lines[i].Points, chart.Point{X: (from + to) / 2, Y: y})
			}
			t.Add(nameOf(s), fmt.Sprintf("%.1f", from), table.Figure(values[3]), table.Figure(values[2]), table.Millis(values[1]), table.Millis(values[0]))
		}
		shown := 2
		if len(attacks) > 1 { // one line each, or nothing could be read
			shown, lines[0].Name, lines[2].Name = 1, nameOf(s), nameOf(s)
			latency.Title, rate.Title = "p99 over time", "Successes over time"
		}
		latency.Series, rate.Series = append(latency.Series, lines[:shown]...), append(rate.Series, lines[2:2+shown]...)
	}
	if len(t.Rows) == 0 {
		return
	}
	d.heading("Latency and rate over time" + label)
	d.draw(latency, rate)
	if most := 60; len(t.Rows) > most {
		d.say("The first 60 steps are below; the summary file has every step.")
		t.Rows = t.Rows[:most]
	}
	d.show(t)
}

func (d *Document) capacitySection(r *sizing.Result, label string) {
	if r == nil || r.Summary == nil || r.SLO == nil || len(r.Steps) == 0 {
		return
	}
	d.heading("Capacity" + label)
	d.draw(capacityChart(r))
	t := table.New("step", "rate/s", "p50", "p99", "success", "result")
	for _, s := range r.Steps {
		t.Add(s.Phase, table.Figure(s.Rate), table.Millis(s.Latency.P50), table.Millis(s.Latency.P99), table.Share(s.Success), stepResult(s))
	}
	d.show(t)
	d.show(costsTable(r))
}

func capacityChart(r *sizing.Result) chart.Chart {
	slo, _ := loadgen.ParseSLO(r.SLO.Terms) // without it there is just no line
	percentile, limit, _ := slo.Latency()
	steps := slices.SortedFunc(slices.Values(r.Steps), func(a, b capacity.Step) int { return cmp.Compare(a.Rate, b.Rate) })
	passed, failed := chart.Series{Name: "passed"}, chart.Series{Name: "failed", Style: chart.Markers}
	for _, s := range steps {
		if s.Phase == "warm-up" {
			continue
		}
		if point := (chart.Point{X: s.Rate, Y: s.SLOLatency}); s.Passed {
			passed.Points = append(passed.Points, point)
		} else {
			failed.Points = append(failed.Points, point)
		}
	}
	line := chart.Series{Name: "SLO", Style: chart.Dashed, Points: []chart.Point{{Y: inMillis(limit)}, {X: steps[len(steps)-1].Rate, Y: inMillis(limit)}}}
	return chart.Chart{
		Title: fmt.Sprintf("p%g against rate", cmp.Or(percentile, 99)), X: chart.Axis{Label: "requests/s"}, Y: latencyAxis,
		Series: []chart.Series{passed, failed, line},
	}
}
