package report

import (
	"slices"
	"strconv"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/internal/table"
)

// CPUsCSV has a line for each machine and row, and for each mean.
func CPUsCSV(c *cpus.Comparison) string {
	t := table.New(
		"run", "cpu", "cores", "backends", "emulator",
		"scheme", "case", "mode",
		"verifications_per_second", "ratio", "low", "high", "verifications_per_dollar",
	)
	for _, m := range c.Machines {
		addCSVLines(t, m, c.Rows)
	}
	return t.CSV()
}

func addCSVLines(t *table.Table, m cpus.Machine, rows []cpus.Row) {
	who := []string{m.Name, m.CPU, csvNumber(m.UsableCores()), m.Backends.String(), m.Emulator}
	add := func(what, figures []string) { t.Add(slices.Concat(who, what, figures)...) }
	for _, r := range rows {
		if cell, ok := r.Cells[m.Name]; ok {
			add([]string{r.Scheme, r.Case, r.Mode}, csvFigures(cell))
		}
	}
	for _, mode := range cpus.Modes {
		mean := cpus.Cell{Ratio: m.Geomean[mode]}
		if mode == cpus.AllCores {
			mean.PerDollar = m.PerDollar
		}
		if mean.Ratio > 0 {
			add([]string{"geomean", "", mode}, csvFigures(mean))
		}
	}
	if m.Emulator != "" { // it has no figures, but must not go missing
		add([]string{"", "", ""}, nil)
	}
}

// csvFigures leaves empty the figures that a cell does not have.
func csvFigures(cell cpus.Cell) []string {
	figures := []float64{cell.PerSecond, cell.Ratio, cell.Low, cell.High, cell.PerDollar}
	texts := make([]string, len(figures))
	for i, v := range figures {
		if v != 0 {
			texts[i] = csvNumber(v)
		}
	}
	return texts
}

func csvNumber(v float64) string {
	const digits = 6 // more than any measurement is good for
	return strconv.FormatFloat(v, 'g', digits, 64)
}
