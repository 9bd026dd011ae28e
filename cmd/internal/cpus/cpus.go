// Package cpus lines up run folders from different machines.
package cpus

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aclements/go-moremath/stats"

	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// Version is the version of a Comparison's JSON.
const Version = 1

// The ways in which a machine is used.
const (
	OneCore  = "one core"
	Batch    = "one core, batch"
	AllCores = "all cores"
)

// Modes lists them in order.
var Modes = []string{OneCore, Batch, AllCores}

// A Comparison is machines side by side.
type Comparison struct {
	Version  int       `json:"version"`
	Baseline string    `json:"baseline,omitempty"`
	Machines []Machine `json:"machines"`
	Rows     []Row     `json:"rows"`
	Warnings []string  `json:"warnings"`
}

// A Machine is a run folder. An emulated one has no figures.
type Machine struct {
	Name string `json:"name"`
	machine.Machine
	Commit       string  `json:"commit"`
	GoVersion    string  `json:"go_version"`
	PricePerHour float64 `json:"price_per_hour,omitempty"`
	// Geomean is the speed against the baseline in each mode, over the rows that
	// every ranked machine has. PerDollar is the same mean, on all cores.
	Geomean   map[string]float64 `json:"geomean,omitempty"`
	PerDollar float64            `json:"verifications_per_dollar,omitempty"`
}

// A Row is one kind of verification, with a cell for each machine that has it.
type Row struct {
	Scheme string          `json:"scheme"`
	Case   string          `json:"case"`
	Mode   string          `json:"mode"`
	Cells  map[string]Cell `json:"machines"`
}

// A Cell is a machine's speed, and its ratio to the baseline's: above 1 is faster.
type Cell struct {
	PerSecond float64 `json:"verifications_per_second"`
	Ratio     float64 `json:"ratio,omitempty"`
	Low       float64 `json:"low,omitempty"`
	High      float64 `json:"high,omitempty"`
	PerDollar float64 `json:"verifications_per_dollar,omitempty"`

	seconds []float64
}

// Compare names each run after its folder. The baseline defaults to the first
// that is not emulated; prices are by name.
func Compare(all []*runs.Run, baseline string, prices map[string]float64) (*Comparison, error) {
	c := &Comparison{Version: Version, Rows: []Row{}, Warnings: append([]string{}, runfolder.Differences(runs.Folders(all)...)...)}
	if commits := runfolder.Distinct(runs.Folders(all), func(m runfolder.Manifest) string { return m.Commit }); len(commits) > 1 {
		c.Warnings = append(c.Warnings, "the commits differ ("+strings.Join(commits, "; ")+")")
	}
	names, err := nameRuns(all)
	if err != nil {
		return nil, err
	}
	for i, run := range all {
		m := run.Manifest
		c.Machines = append(c.Machines, Machine{Name: names[i], Machine: m.Machine, Commit: m.Commit, GoVersion: m.GoVersion})
		if m.Emulator != "" {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s ran under the emulator %s, so it is not ranked", names[i], m.Emulator))
			continue
		}
		if part := m.Confinement(); part != "" {
			const meaning = "so its figures for all cores and per dollar are not the machine's"
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s had %s, %s", names[i], part, meaning))
		}
		c.Baseline = cmp.Or(c.Baseline, names[i])
		c.addRows(names[i], run.Bench)
	}
	if err := c.choose(all, baseline, prices); err != nil {
		return nil, err
	}
	slices.SortStableFunc(c.Rows, func(a, b Row) int { return slices.Index(Modes, a.Mode) - slices.Index(Modes, b.Mode) })
	c.rank()
	return c, nil
}

// nameRuns takes as much of the paths as it needs to tell them apart.
func nameRuns(all []*runs.Run) ([]string, error) {
	for _, name := range []func(string) string{filepath.Base, filepath.Clean} {
		var names []string
		for _, run := range all {
			names = append(names, name(run.Dir))
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) {
			return names, nil
		}
	}
	return nil, errors.New("a run folder is named twice")
}

func (c *Comparison) choose(all []*runs.Run, baseline string, prices map[string]float64) error {
	find := func(name string) (*Machine, error) {
		var names []string
		for i := range c.Machines {
			if names = append(names, c.Machines[i].Name); names[i] == name || filepath.Clean(all[i].Dir) == filepath.Clean(name) {
				return &c.Machines[i], nil
			}
		}
		return nil, fmt.Errorf("no run is called %q; they are %s", name, strings.Join(names, ", "))
	}
	for name, price := range prices {
		m, err := find(name)
		if err != nil {
			return err
		}
		m.PricePerHour = price
	}
	if baseline == "" {
		return nil
	}
	m, err := find(baseline)
	if err != nil {
		return err
	} else if m.Emulator != "" {
		return fmt.Errorf("%s ran under an emulator, and cannot be the baseline", m.Name)
	}
	c.Baseline = m.Name
	return nil
}

func (c *Comparison) addRows(name string, f *benchdata.File) {
	mostCores := 0
	for _, key := range f.Keys {
		cores, _ := strconv.Atoi(key.Part("cores"))
		mostCores = max(mostCores, cores)
	}
	for _, key := range f.Keys {
		row := Row{Scheme: key.Part("scheme"), Case: key.Part("case"), Cells: map[string]Cell{}}
		if strings.HasPrefix(key.Name, "Verify/") {
			row.Mode = map[string]string{"fast": OneCore, "batch": Batch}[key.Part("impl")]
		} else if key.Part("cores") == strconv.Itoa(mostCores) {
			row.Mode = AllCores
		}
		if row.Mode == "" || key.Unit != benchdata.Seconds || slices.Min(f.Values[key]) <= 0 {
			continue
		}
		i := slices.IndexFunc(c.Rows, func(r Row) bool { return r.Scheme == row.Scheme && r.Case == row.Case && r.Mode == row.Mode })
		if i < 0 {
			i, c.Rows = len(c.Rows), append(c.Rows, row)
		}
		c.Rows[i].Cells[name] = Cell{PerSecond: 1 / benchdata.Median(f.Values[key]), seconds: f.Values[key]}
	}
}

// Ranked returns the machines that have figures.
func (c *Comparison) Ranked() []Machine {
	return slices.DeleteFunc(slices.Clone(c.Machines), func(m Machine) bool { return m.Emulator != "" })
}

func (c *Comparison) rank() {
	ranked := len(c.Ranked())
	for i := range c.Machines {
		m, ratios := &c.Machines[i], map[string][]float64{}
		var perDollar []float64
		for _, row := range c.Rows {
			cell, has := row.Cells[m.Name]
			if !has {
				continue
			}
			if base, has := row.Cells[c.Baseline]; m.Name == c.Baseline {
				cell.Ratio = 1
			} else if has {
				cell.Ratio, cell.Low, cell.High, _ = benchdata.Ratio(base.seconds, cell.seconds)
			}
			if row.Mode == AllCores && m.PricePerHour > 0 {
				cell.PerDollar = cell.PerSecond * 3600 / m.PricePerHour
			}
			if row.Cells[m.Name] = cell; len(row.Cells) == ranked {
				if ratios[row.Mode] = append(ratios[row.Mode], cell.Ratio); cell.PerDollar > 0 {
					perDollar = append(perDollar, cell.PerDollar)
				}
			}
		}
		m.Geomean = map[string]float64{}
		for mode, all := range ratios {
			m.Geomean[mode] = stats.GeoMean(all)
		}
		if len(perDollar) > 0 {
			m.PerDollar = stats.GeoMean(perDollar)
		}
	}
	if slices.ContainsFunc(c.Rows, func(r Row) bool { return len(r.Cells) < ranked }) {
		c.Warnings = append(c.Warnings, "some benchmarks are not in every run, and are left out of the means")
	}
}
