package cpus

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// addCells enters a machine's speeds into the rows.
func (c *Comparison) addCells(name string, f *benchdata.File) {
	allCores := mostCores(f)
	for _, key := range f.Keys {
		mode := modeOf(key, allCores)
		if mode == "" || key.Unit != benchdata.Seconds {
			continue
		}
		seconds := f.Values[key]
		if slices.Min(seconds) <= 0 { // it has no speed
			continue
		}
		cells := c.cellsOf(key.Part("scheme"), key.Part("case"), mode)
		cells[name] = Cell{PerSecond: 1 / benchdata.Median(seconds), seconds: seconds}
	}
}

// mostCores returns the most cores that any benchmark of a file ran on.
func mostCores(f *benchdata.File) int {
	most := 0
	for _, key := range f.Keys {
		if cores, err := strconv.Atoi(key.Part("cores")); err == nil {
			most = max(most, cores)
		}
	}
	return most
}

// modeOf returns the mode that a benchmark measures, or "" for one that is not compared.
func modeOf(key benchdata.Key, allCores int) string {
	isVerify := strings.HasPrefix(key.Name, "Verify/")
	switch {
	case isVerify && key.Part("impl") == "fast":
		return OneCore
	case isVerify && key.Part("impl") == "batch":
		return Batch
	case !isVerify && key.Part("cores") == strconv.Itoa(allCores):
		return AllCores
	}
	return ""
}

// cellsOf returns the cells of a row, which it adds if it is new.
func (c *Comparison) cellsOf(scheme, kind, mode string) map[string]Cell {
	for _, row := range c.Rows {
		if row.Scheme == scheme && row.Case == kind && row.Mode == mode {
			return row.Cells
		}
	}
	row := Row{Scheme: scheme, Case: kind, Mode: mode, Cells: map[string]Cell{}}
	c.Rows = append(c.Rows, row)
	return row.Cells
}

// sortRows puts the rows in the order of Modes, and within a mode leaves them in the suite's.
func (c *Comparison) sortRows() {
	slices.SortStableFunc(c.Rows, func(a, b Row) int {
		return slices.Index(Modes, a.Mode) - slices.Index(Modes, b.Mode)
	})
}
