package cpus

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// Compare names each run after its folder. The baseline defaults to the first
// that is not emulated; prices are by name.
func Compare(all []*runs.Run, baseline string, prices map[string]float64) (*Comparison, error) {
	names, err := nameRuns(all)
	if err != nil {
		return nil, err
	}
	c := &Comparison{Version: Version, Rows: []Row{}, Warnings: differences(all)}
	for i, run := range all {
		c.addRun(names[i], run)
	}
	if err := c.setPrices(all, prices); err != nil {
		return nil, err
	}
	if baseline != "" {
		if err := c.setBaseline(all, baseline); err != nil {
			return nil, err
		}
	}
	c.sortRows()
	c.rank()
	return c, nil
}

// nameRuns takes as much of the paths as it needs to tell them apart.
func nameRuns(all []*runs.Run) ([]string, error) {
	for _, nameOf := range []func(string) string{filepath.Base, filepath.Clean} {
		var names []string
		for _, run := range all {
			names = append(names, nameOf(run.Dir))
		}
		if areDistinct(names) {
			return names, nil
		}
	}
	return nil, errors.New("a run folder is named twice")
}

func areDistinct(names []string) bool {
	sorted := slices.Sorted(slices.Values(names))
	return len(slices.Compact(sorted)) == len(names)
}

// differences warns of what sets the runs apart besides their machines.
func differences(all []*runs.Run) []string {
	folders := runs.Folders(all)
	warnings := []string{} // in JSON a list, even if it is empty
	warnings = append(warnings, runfolder.Differences(folders...)...)
	commits := runfolder.Distinct(folders, func(m runfolder.Manifest) string { return m.Commit })
	if len(commits) > 1 {
		warnings = append(warnings, "the commits differ ("+strings.Join(commits, "; ")+")")
	}
	return warnings
}

func (c *Comparison) warnf(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

func (c *Comparison) addRun(name string, run *runs.Run) {
	m := run.Manifest
	c.Machines = append(c.Machines, Machine{
		Name:      name,
		Machine:   m.Machine,
		Commit:    m.Commit,
		GoVersion: m.GoVersion,
	})
	if m.Emulator != "" {
		c.warnf("%s ran under the emulator %s, so it is not ranked", name, m.Emulator)
		return
	}
	if part := m.Confinement(); part != "" {
		c.warnf("%s had %s, so its figures for all cores and per dollar are not the machine's", name, part)
	}
	c.Baseline = cmp.Or(c.Baseline, name)
	c.addCells(name, run.Bench)
}

func (c *Comparison) setPrices(all []*runs.Run, prices map[string]float64) error {
	for name, price := range prices {
		m, err := c.find(all, name)
		if err != nil {
			return err
		}
		m.PricePerHour = price
	}
	return nil
}

func (c *Comparison) setBaseline(all []*runs.Run, name string) error {
	m, err := c.find(all, name)
	if err != nil {
		return err
	}
	if m.Emulator != "" {
		return fmt.Errorf("%s ran under an emulator, and cannot be the baseline", m.Name)
	}
	c.Baseline = m.Name
	return nil
}

// find returns the machine that a user means by its name or by the path of its run.
func (c *Comparison) find(all []*runs.Run, name string) (*Machine, error) {
	var names []string
	for i, m := range c.Machines {
		isItsPath := filepath.Clean(name) == filepath.Clean(all[i].Dir)
		if name == m.Name || isItsPath {
			return &c.Machines[i], nil
		}
		names = append(names, m.Name)
	}
	return nil, fmt.Errorf("no run is called %q; they are %s", name, strings.Join(names, ", "))
}
