package report

import (
	"fmt"
	"time"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// timeSection shows how attacks went from one step of their series to the next.
func (d *Document) timeSection(attacks []*loadgen.Summary, label string) {
	const mostRows = 60 // a minute; the charts show the whole
	var timelines []timeline
	for _, s := range attacks {
		timelines = append(timelines, timelineOf(s))
	}
	t := timeTable(timelines)
	if len(t.Rows) == 0 {
		return
	}
	d.heading("Latency and rate over time" + label)
	latency, rate := timeCharts(timelines)
	d.drawInParts(latency)
	d.drawInParts(rate)
	what := "Every step"
	if len(t.Rows) > mostRows {
		what = fmt.Sprintf("The first %d steps; the summary file has every step", mostRows)
		t.Rows = t.Rows[:mostRows]
	}
	d.tuck(what, t)
}

// A timeline is one attack's series, ready to show.
type timeline struct {
	name  string
	style chart.Style
	steps []timeStep
}

type timeStep struct {
	from, to       float64 // seconds into the attack
	due, successes float64 // requests a second
	p50, p99       float64 // milliseconds
}

func timelineOf(s *loadgen.Summary) timeline {
	const mostMarkers = 40 // more would run into each other
	t := timeline{name: nameOf(s), style: chart.Joined}
	if len(s.Series.Points) > mostMarkers {
		t.style = chart.Line
	}
	hasOthers := len(s.Series.Points) > 1
	for _, p := range s.Series.Points {
		// The first and the last point cover only part of their step.
		start := time.Unix(p.Time, 0).Sub(s.Start).Seconds()
		from := max(start, 0)
		to := min(start+float64(s.Series.StepSeconds), s.DurationSeconds)
		seconds := to - from
		if seconds <= 0 || (hasOthers && isSliver(seconds, p.Requests)) {
			continue
		}
		t.steps = append(t.steps, timeStep{
			from:      from,
			to:        to,
			due:       float64(p.Requests) / seconds,
			successes: float64(p.Successes) / seconds,
			p50:       inMillis(p.LatencyAt(50)),
			p99:       inMillis(p.LatencyAt(99)),
		})
	}
	return t
}

// isSliver reports whether a step is so short and so empty that one request more or
// less would show as a jump in the rate.
func isSliver(seconds float64, requests uint64) bool {
	const leastSeconds, leastRequests = 0.2, 50
	return seconds < leastSeconds && requests < leastRequests
}

func timeTable(timelines []timeline) *table.Table {
	t := table.New("attack", "from second", "due/s", "successes/s", "p50", "p99")
	for _, attack := range timelines {
		for _, step := range attack.steps {
			t.Add(
				attack.name,
				fmt.Sprintf("%.1f", step.from),
				table.Figure(step.due),
				table.Figure(step.successes),
				table.Millis(step.p50),
				table.Millis(step.p99),
			)
		}
	}
	return t
}

// timeCharts gives a single attack two lines in each chart. Several get one each,
// or nothing could be read.
func timeCharts(timelines []timeline) (latency, rate chart.Chart) {
	x := chart.Axis{Label: "seconds into the attack"}
	latency = chart.Chart{X: x, Y: latencyAxis}
	rate = chart.Chart{X: x, Y: chart.Axis{Label: "requests/s"}}
	p50 := func(s timeStep) float64 { return s.p50 }
	p99 := func(s timeStep) float64 { return s.p99 }
	due := func(s timeStep) float64 { return s.due }
	successes := func(s timeStep) float64 { return s.successes }
	if len(timelines) == 1 {
		t := timelines[0]
		latency.Title = "Latency over time"
		latency.Series = []chart.Series{t.line("p99", p99), t.line("p50", p50)}
		rate.Title = "Rate over time"
		rate.Series = []chart.Series{t.line("successes", successes), t.line("due", due)}
		return latency, rate
	}
	latency.Title = "p99 over time"
	rate.Title = "Successes over time"
	for _, t := range timelines {
		latency.Series = append(latency.Series, t.line(t.name, p99))
		rate.Series = append(rate.Series, t.line(t.name, successes))
	}
	return latency, rate
}

// line has a point at the middle of each step.
func (t timeline) line(name string, value func(timeStep) float64) chart.Series {
	series := chart.Series{Name: name, Style: t.style}
	for _, step := range t.steps {
		series.Points = append(series.Points, chart.Point{X: (step.from + step.to) / 2, Y: value(step)})
	}
	return series
}
