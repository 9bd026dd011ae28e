package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

var impls = []string{"plain", "fast", "batch", "floor"}

// parts lists the values of one part of the names that start with prefix.
func parts(f *benchdata.File, prefix, part string) (values []string) {
	for _, key := range f.Keys {
		if value := key.Part(part); strings.HasPrefix(key.Name, prefix) && value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

// A request is a row of the suite.
type request struct{ scheme, kind string }

func (r request) times(f *benchdata.File, operation, impl string) []float64 {
	return f.Find(operation+"/scheme="+r.scheme+"/case="+r.kind+"/impl="+impl, benchdata.Seconds)
}

func requestsOf(f *benchdata.File, operation string) (all []request) {
	for _, scheme := range parts(f, operation+"/", "scheme") {
		for _, kind := range parts(f, operation+"/scheme="+scheme+"/", "case") {
			all = append(all, request{scheme, kind})
		}
	}
	return all
}

func (d *Document) verifySection(f *benchdata.File, label string) {
	all := requestsOf(f, "Verify")
	if len(all) == 0 {
		return
	}
	only := func(keep func(request) bool) []request {
		return slices.DeleteFunc(slices.Clone(all), func(r request) bool { return !keep(r) })
	}
	d.heading("Cost of a request" + label)
	d.say("plain is what an SDK would do, fast is sigbench's core, batch is the core on 64 requests at once, and floor is the " +
		"standard library's hashing alone. Figures are medians with 95% intervals.")
	d.draw(costChart(f, "Verify: all schemes", only(func(r request) bool { return r.kind == "small" || r == request{"mashery", "forged"} })))
	for _, scheme := range parts(f, "Verify/", "scheme") {
		d.draw(costChart(f, "Verify: "+scheme, only(func(r request) bool { return r.scheme == scheme })))
	}
	for _, operation := range []string{"Verify", "Sign"} {
		t := table.New(append([]string{operation}, impls...)...)
		for _, r := range requestsOf(f, operation) {
			row := []string{r.scheme + " " + r.kind}
			for _, impl := range impls {
				row = append(row, withInterval(r.times(f, operation, impl)))
			}
			t.Add(row...)
		}
		d.show(t)
	}
}

func costChart(f *benchdata.File, title string, rows []request) chart.Chart {
	c := chart.Chart{Title: title, X: chart.Axis{Label: "µs per request (log scale)", Log: true}}
	for i, r := range slices.Backward(rows) {
		c.Y.Ticks = append(c.Y.Ticks, chart.Tick{At: float64(-i), Label: strings.TrimPrefix(r.scheme+" "+r.kind, strings.TrimPrefix(title, "Verify: ")+" ")})
	}
	for k, impl := range impls {
		series := chart.Series{Name: impl, Style: chart.Markers}
		for i, r := range rows {
			if values := r.times(f, "Verify", impl); len(values) > 0 {
				s := benchdata.Summarize(values)
				series.Points = append(series.Points, chart.Point{X: s.Center * 1e6, Y: 0.24 - float64(i) - 0.16*float64(k), Low: s.Lo * 1e6, High: s.Hi * 1e6})
			}
		}
		c.Series = append(c.Series, series)
	}
	return c
}

func sizeName(bytes int) string {
	if bytes >= 1<<10 {
		return fmt.Sprint(bytes>>10, " KiB")
	}
	return fmt.Sprint(bytes, " B")
}

func (d *Document) hashSection(f *benchdata.File, label string) {
	algs, sizes := parts(f, "Hash/", "alg"), parts(f, "Hash/", "size")
	if len(algs) == 0 {
		return
	}
	d.heading("Hashing by message size" + label)
	t, x := table.New("MB/s"), chart.Axis{Label: "message size (log scale)", Log: true}
	for _, size := range sizes {
		bytes, _ := strconv.Atoi(size)
		t.Header, x.Ticks = append(t.Header, sizeName(bytes)), append(x.Ticks, chart.Tick{At: float64(bytes), Label: sizeName(bytes)})
	}
	for _, alg := range algs {
		c := chart.Chart{Title: alg, X: x, Y: chart.Axis{Label: "MB/s"}}
		for _, backend := range parts(f, "Hash/alg="+alg+"/", "backend") {
			series, row := chart.Series{Name: backend}, []string{alg + " " + backend}
			for i, size := range sizes {
				cell := "-"
				if values := f.Find("Hash/alg="+alg+"/size="+size+"/backend="+backend, "B/s"); len(values) > 0 {
					s := benchdata.Summarize(values)
					series.Points = append(series.Points, chart.Point{X: x.Ticks[i].At, Y: s.Center / 1e6})
					cell = table.Figure(s.Center/1e6) + " ±" + s.PctRangeString()
				}
				row = append(row, cell)
			}
			c.Series = append(c.Series, series)
			t.Add(row...)
		}
		d.draw(c)
	}
	d.show(t)
}

func (d *Document) scaleSection(f *benchdata.File, label string) {
	counts := parts(f, "Scale/", "cores")
	slices.SortFunc(counts, func(a, b string) int { return strings.Compare(fmt.Sprintf("%9s", a), fmt.Sprintf("%9s", b)) })
	if len(counts) < 2 {
		return
	}
	t := table.New("small requests a second")
	for _, cores := range counts {
		t.Header = append(t.Header, cores+map[bool]string{true: " core", false: " cores"}[cores == "1"])
	}
	for _, scheme := range parts(f, "Scale/", "scheme") {
		row, single := []string{scheme}, f.Find("Scale/scheme="+scheme+"/case=small/cores=1", benchdata.Seconds)
		for _, cores := range counts {
			cell := "-"
			if values := f.Find("Scale/scheme="+scheme+"/case=small/cores="+cores, benchdata.Seconds); len(values) > 0 && len(single) > 0 {
				cell = fmt.Sprintf("%s (%s)", table.Figure(1/median(values)), times(median(single)/median(values)))
			}
			row = append(row, cell)
		}
		t.Add(row...)
	}
	d.heading("Scaling over cores" + label)
	d.show(t)
}
