package report

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

var latencyAxis = chart.Axis{Label: "latency, ms (log scale)", Log: true}

func inMillis(d time.Duration) float64 { return d.Seconds() * 1000 }

func (d *Document) attackSections(attacks []*loadgen.Summary, label string) {
	if len(attacks) == 0 {
		return
	}
	d.failureSection(attacks, label)
	if len(attacks[0].Stages) > 0 { // the latency of all stages together says little
		d.timeSection(attacks, label)
		d.percentileSection(attacks, label)
		return
	}
	d.percentileSection(attacks, label)
	d.timeSection(attacks, label)
}

func (d *Document) partsSection(s *loadgen.Summary) {
	if stages := stagesTable(s); len(stages.Rows) > 0 {
		d.heading("By stage")
		d.showFew("stage", stages)
	}
	if targets := targetsTable(s); len(targets.Rows) > 0 {
		d.heading("By target")
		d.showFew("target", targets)
	}
}

// showFew folds a table if it has too many rows to take in.
func (d *Document) showFew(row string, t *table.Table) {
	const few = 12
	if len(t.Rows) > few {
		d.tuck(counted(uint64(len(t.Rows)), row), t)
	} else {
		d.show(t)
	}
}

func (d *Document) failureSection(attacks []*loadgen.Summary, label string) {
	failures := table.New("attack", "count", "error")
	answers := table.New("attack", "status", "the target's first answer")
	for _, s := range attacks {
		for _, message := range commonestFirst(s.Errors) {
			failures.Add(nameOf(s), table.Count(s.Errors[message]), message)
		}
		for _, status := range slices.Sorted(maps.Keys(s.Answers)) {
			answers.Add(nameOf(s), status, s.Answers[status])
		}
	}
	if len(failures.Rows) > 0 {
		d.heading("Errors" + label)
		d.showFew("error", failures)
		d.show(answers)
	}
}

func (d *Document) percentileSection(attacks []*loadgen.Summary, label string) {
	percentiles := newPercentilesTable()
	for _, s := range attacks {
		addPercentiles(percentiles, nameOf(s)+": ", s)
	}
	d.heading("Latency by percentile" + label)
	d.say("Latency counts from when a request was due, and service time from when it was sent.")
	d.drawInParts(percentileChart(attacks))
	d.tuck("Requests and rates", attacksTable(attacks))
	d.tuck("Percentiles", percentiles)
}

// percentileAxis spreads the tail out: each further nine is one step to the right.
// The latency that one request in n exceeds is drawn at n.
var percentileAxis = chart.Axis{
	Label: "percentile (log scale)",
	Log:   true,
	Ticks: []chart.Tick{
		{At: 2, Label: "50"},
		{At: 10, Label: "90"},
		{At: 100, Label: "99"},
		{At: 1e3, Label: "99.9"},
		{At: 1e4, Label: "99.99"},
		{At: 1e5, Label: "99.999"},
	},
}

func percentileChart(attacks []*loadgen.Summary) chart.Chart {
	c := chart.Chart{Title: "Latency by percentile", X: percentileAxis, Y: latencyAxis}
	for _, s := range attacks {
		c.Series = append(c.Series, percentileCurve(s))
	}
	return c
}

// percentileCurve goes as far into the tail as the number of requests allows.
func percentileCurve(s *loadgen.Summary) chart.Series {
	const (
		rarest        = 1e5   // the last tick of percentileAxis
		pointsPerNine = 20    // enough for a smooth line
		roundingSlack = 1.001 // lets in a last point that the repeated products overshoot
	)
	end := min(float64(s.Requests), rarest) * roundingSlack
	factor := math.Pow(10, 1.0/pointsPerNine)
	curve := chart.Series{Name: nameOf(s), Style: chart.Line}
	for oneIn := 1.0; oneIn <= end; oneIn *= factor {
		latency := s.LatencyAt(100 - 100/oneIn)
		curve.Points = append(curve.Points, chart.Point{X: oneIn, Y: inMillis(latency)})
	}
	return curve
}
