package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/table"
)

func times(ratio float64) string { return fmt.Sprintf("%.2f×", ratio) }

func orDash(v float64, format func(float64) string) string {
	if v == 0 {
		return "-"
	}
	return format(v)
}

// CPUsInBrief describes the machines and their mean speeds.
func CPUsInBrief(c *cpus.Comparison) *Document {
	d := &Document{title: "sigbench: CPUs compared"}
	d.heading("Machines")
	machines := table.New("run", "CPU", "cores", "system", "back ends")
	for _, m := range c.Machines {
		cpu := m.CPU
		if m.Emulator != "" {
			cpu += " (emulated, not ranked)"
		}
		machines.Add(m.Name, cpu, coresOf(m.Machine), m.OS+"/"+m.Arch, m.Backends.String())
	}
	d.show(machines)
	d.warn(c.Warnings)
	if len(c.Rows) == 0 {
		return d
	}
	d.heading("Speed against " + c.Baseline + " (geometric mean; higher is faster)")
	d.show(meansTable(c))
	return d
}

// CPUs describes machines side by side.
func CPUs(c *cpus.Comparison) *Document {
	d := CPUsInBrief(c)
	if len(c.Rows) == 0 {
		return d
	}
	for _, mode := range cpus.Modes {
		if rows := slices.DeleteFunc(slices.Clone(c.Rows), func(r cpus.Row) bool { return r.Mode != mode }); len(rows) > 0 {
			d.heading("Verifications a second: " + mode)
			d.draw(ratioChart(c, rows))
			d.show(modeTable(c, rows))
		}
	}
	d.say("Intervals are 95% and cover the noise within each run, not that between one run and the next.")
	return d
}

func meansTable(c *cpus.Comparison) *table.Table {
	t := table.New(append([]string{"run"}, cpus.Modes...)...)
	priced := slices.ContainsFunc(c.Machines, func(m cpus.Machine) bool { return m.PerDollar > 0 })
	if priced {
		t.Header = append(t.Header, "price/hour", "verifications/dollar")
	}
	for _, m := range c.Ranked() {
		row := []string{m.Name}
		for _, mode := range cpus.Modes {
			row = append(row, orDash(m.Geomean[mode], times))
		}
		if priced {
			row = append(row, orDash(m.PricePerHour, exact), orDash(m.PerDollar, table.Figure))
		}
		t.Add(row...)
	}
	return t
}

func modeTable(c *cpus.Comparison, rows []cpus.Row) *table.Table {
	t := table.New("request")
	for i, r := range rows {
		cells := []string{r.Scheme + " " + r.Case}
		add := func(header, cell string) {
			if cells = append(cells, cell); i == 0 {
				t.Header = append(t.Header, header)
			}
		}
		for _, m := range c.Ranked() {
			cell := r.Cells[m.Name]
			add(m.Name, orDash(cell.PerSecond, table.Figure))
			if ratio := orDash(cell.Ratio, times); m.Name != c.Baseline && cell.High > 0 {
				add("ratio", fmt.Sprintf("%s (%.2f–%.2f)", ratio, cell.Low, cell.High))
			} else if m.Name != c.Baseline {
				add("ratio", ratio)
			}
			if m.PricePerHour > 0 && r.Mode == cpus.AllCores {
				add("per dollar", orDash(cell.PerDollar, table.Figure))
			}
		}
		t.Add(cells...)
	}
	return t
}

func ratioChart(c *cpus.Comparison, rows []cpus.Row) chart.Chart {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r cpus.Row) bool { return !slices.Contains([]string{"small", "16KiB", "forged"}, r.Case) })
	ch := chart.Chart{Title: "Speed against " + c.Baseline, X: chart.Axis{Label: "times as fast (log scale)", Log: true}}
	for i, r := range slices.Backward(rows) {
		ch.Y.Ticks = append(ch.Y.Ticks, chart.Tick{At: float64(-i), Label: r.Scheme + " " + r.Case})
	}
	for _, m := range c.Ranked() {
		s := chart.Series{Name: m.Name, Style: chart.Markers}
		for i, r := range rows {
			cell := r.Cells[m.Name]
			s.Points = append(s.Points, chart.Point{X: cell.Ratio, Y: float64(-i), Low: cell.Low, High: cell.High})
		}
		ch.Series = append(ch.Series, s)
	}
	return ch
}

func exact(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// CPUsCSV has a line for each machine and row, and for each mean.
func CPUsCSV(c *cpus.Comparison) string {
	t := table.New("run", "cpu", "cores", "backends", "emulator", "scheme", "case", "mode", "verifications_per_second", "ratio", "low", "high", "verifications_per_dollar")
	for _, m := range c.Machines {
		cores := strconv.FormatFloat(m.UsableCores(), 'g', 6, 64)
		add := func(scheme, kind, mode string, figures ...float64) {
			row := []string{m.Name, m.CPU, cores, m.Backends.String(), m.Emulator, scheme, kind, mode}
			for _, v := range figures {
				row = append(row, map[bool]string{true: strconv.FormatFloat(v, 'g', 6, 64)}[v != 0])
			}
			t.Add(row...)
		}
		for _, r := range c.Rows {
			if cell, ok := r.Cells[m.Name]; ok {
				add(r.Scheme, r.Case, r.Mode, cell.PerSecond, cell.Ratio, cell.Low, cell.High, cell.PerDollar)
			}
		}
		for _, mode := range cpus.Modes {
			if m.Geomean[mode] > 0 {
				add("geomean", "", mode, 0, m.Geomean[mode], 0, 0, map[string]float64{cpus.AllCores: m.PerDollar}[mode])
			}
		}
		if m.Emulator != "" {
			add("", "", "")
		}
	}
	return t.CSV()
}

func orUnknown(text string) string { return cmp.Or(text, "none found") }
