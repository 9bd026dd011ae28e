package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

// costSection shows the benchmarks Verify and Sign.
func (d *Document) costSection(f *benchdata.File, label string) {
	all := requestsOf(f, "Verify")
	if len(all) == 0 {
		return
	}
	d.heading("Cost of a request" + label)
	d.say("plain is what an SDK would do, fast is sigbench's core, " +
		"batch is the core on 64 requests at once, and floor is the standard library's hashing alone. " +
		"Figures are medians with 95% intervals.")
	overview := only(all, func(r request) bool { return r.kind == "small" || r == forgedMashery })
	d.draw(costChart(f, "all schemes", overview))
	for _, scheme := range groupBy(all, func(r request) string { return r.scheme }) {
		d.draw(costChart(f, scheme.key, scheme.items))
	}
	d.tuck("Every time to verify", costTable(f, "Verify"))
	d.tuck("Every time to sign", costTable(f, "Sign"))
	d.tuck("Every time through net/http", httpTable(f))
}

func costTable(f *benchdata.File, operation string) *table.Table {
	t := table.New(operation)
	t.Header = append(t.Header, impls...)
	for _, r := range requestsOf(f, operation) {
		row := []string{r.String()}
		for _, impl := range impls {
			seconds := r.seconds(f, operation, impl)
			row = append(row, withInterval(seconds))
		}
		t.Add(row...)
	}
	return t
}

// costChart has a row for each request. If its subject is a scheme, the rows do not repeat that.
func costChart(f *benchdata.File, subject string, rows []request) chart.Chart {
	// The four implementations are spread evenly about their row, so that their intervals do not overlap.
	const firstAbove, apart = 0.24, 0.16
	var names []string
	for _, r := range rows {
		names = append(names, strings.TrimPrefix(r.String(), subject+" "))
	}
	c := chart.Chart{
		Title: "Verify: " + subject,
		X:     chart.Axis{Label: "µs per request (log scale)", Log: true},
		Y:     rowsAxis(names),
	}
	for place, impl := range impls {
		series := chart.Series{Name: impl, Style: chart.Markers}
		for i, r := range rows {
			seconds := r.seconds(f, "Verify", impl)
			if len(seconds) == 0 {
				continue
			}
			s := benchdata.Summarize(seconds)
			series.Points = append(series.Points, chart.Point{
				X:    s.Center * microsPerSecond,
				Y:    firstAbove - float64(i) - apart*float64(place),
				Low:  s.Lo * microsPerSecond,
				High: s.Hi * microsPerSecond,
			})
		}
		c.Series = append(c.Series, series)
	}
	return c
}

// hashSection shows the benchmark Hash: a chart for each algorithm, and one table.
func (d *Document) hashSection(f *benchdata.File, label string) {
	algs := partValues(f, "Hash/", "alg")
	if len(algs) == 0 {
		return
	}
	sizes := partValues(f, "Hash/", "size")
	sizeAxis := chart.Axis{Label: "message size (log scale)", Log: true}
	t := table.New("MB/s")
	for _, size := range sizes {
		tick := sizeTick(size)
		sizeAxis.Ticks = append(sizeAxis.Ticks, tick)
		t.Header = append(t.Header, tick.Label)
	}
	d.heading("Hashing by message size" + label)
	for _, alg := range algs {
		c := chart.Chart{Title: alg, X: sizeAxis, Y: chart.Axis{Label: "MB/s"}}
		for _, backend := range partValues(f, "Hash/alg="+alg+"/", "backend") {
			series, row := hashSpeeds(f, alg, backend, sizes)
			c.Series = append(c.Series, series)
			t.Add(row...)
		}
		d.draw(c)
	}
	d.tuck("Every figure", t)
}

// hashSpeeds returns one back end's speed at each size, both for a chart and for a table.
func hashSpeeds(f *benchdata.File, alg, backend string, sizes []string) (series chart.Series, row []string) {
	const bytesPerMB = 1e6
	series.Name = backend
	row = []string{alg + " " + backend}
	for _, size := range sizes {
		samples := f.Find("Hash/alg="+alg+"/size="+size+"/backend="+backend, "B/s")
		if len(samples) == 0 {
			row = append(row, absent)
			continue
		}
		s := benchdata.Summarize(samples)
		speed := s.Center / bytesPerMB
		series.Points = append(series.Points, chart.Point{X: sizeTick(size).At, Y: speed})
		row = append(row, table.Figure(speed)+" ±"+s.PctRangeString())
	}
	return series, row
}

func sizeTick(size string) chart.Tick {
	const kib = 1 << 10
	bytes, _ := strconv.Atoi(size) // the suite writes only numbers there
	if bytes >= kib {
		return chart.Tick{At: float64(bytes), Label: fmt.Sprint(bytes/kib, " KiB")}
	}
	return chart.Tick{At: float64(bytes), Label: fmt.Sprint(bytes, " B")}
}

// scaleSection shows the benchmark Scale, if it ran on more than one number of cores.
func (d *Document) scaleSection(f *benchdata.File, label string) {
	counts := partValues(f, "Scale/", "cores")
	if len(counts) < 2 {
		return
	}
	slices.SortFunc(counts, compareNumerals)
	t := table.New("small requests a second")
	for _, cores := range counts {
		if cores == "1" {
			t.Header = append(t.Header, "1 core")
		} else {
			t.Header = append(t.Header, cores+" cores")
		}
	}
	for _, scheme := range partValues(f, "Scale/", "scheme") {
		row := []string{scheme}
		for _, cores := range counts {
			row = append(row, scaleCell(f, scheme, cores))
		}
		t.Add(row...)
	}
	d.heading("Scaling over cores" + label)
	d.tuck("Every figure", t)
}

// compareNumerals orders whole numbers by their digits: the shorter is the smaller.
func compareNumerals(a, b string) int {
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// scaleCell gives the rate on some cores, and how many times that on one core it is.
func scaleCell(f *benchdata.File, scheme, cores string) string {
	stem := "Scale/scheme=" + scheme + "/case=small/cores="
	onOne := f.Find(stem+"1", benchdata.Seconds)
	onThese := f.Find(stem+cores, benchdata.Seconds)
	if len(onOne) == 0 || len(onThese) == 0 {
		return absent
	}
	seconds := benchdata.Median(onThese)
	gain := benchdata.Median(onOne) / seconds
	return fmt.Sprintf("%s (%s)", table.Figure(1/seconds), asFactor(gain))
}
