package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// Paths compares two benchmark files or run folders. A benchmark is Slower if
// the difference is significant, given the number of rows, and more than
// threshold, a fraction; for allocs/op any significant rise will do.
func Paths(oldPath, newPath string, threshold float64) (*Report, error) {
	old, err := open(oldPath)
	if err != nil {
		return nil, err
	}
	cur, err := open(newPath)
	if err != nil {
		return nil, err
	}
	c := comparison{Report: NewReport(threshold)}
	c.quick = old.Manifest.Settings.Quick || cur.Manifest.Settings.Quick
	c.checkMachines(old.Bench, cur.Bench)
	c.addBenchmarks(old.Bench, cur.Bench, "")
	if len(c.pairs) == 0 && len(c.Doubts) == 0 {
		return nil, errors.New("the two have no benchmark and unit in common; " +
			"the package and the -cpu suffix, such as -8, must match too")
	}
	switch {
	case old.Dir != "" && cur.Dir != "":
		err = c.addRuns(old, cur)
	case old.Dir != "" || cur.Dir != "":
		c.warn("against a file, only a run folder's bench.txt is compared")
	}
	c.judge()
	return &c.Report, err
}

// A comparison gathers all rows before it judges any, since their number counts.
type comparison struct {
	Report
	pairs []pair
	quick bool // a side is from sigbench run --quick
}

// open reads one side, which must have results.
func open(path string) (*runfolder.Outline, error) {
	run, err := read(path)
	if err != nil {
		return nil, err
	}
	if len(run.Bench.Keys) == 0 {
		reasons := append([]string{path + " holds no benchmark results"}, run.Bench.Warnings...)
		return nil, errors.New(strings.Join(reasons, "; "))
	}
	return run, nil
}

// read treats a file as a run without a folder.
func read(path string) (*runfolder.Outline, error) {
	if runfolder.IsFolder(path) {
		return runfolder.Open(path)
	}
	bench, err := benchdata.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return &runfolder.Outline{Folder: runfolder.Folder{Bench: bench}}, nil
}

func (r *Report) checkMachines(old, cur *benchdata.File) {
	check := func(key, plural string) {
		all := slices.Concat(old.Config[key], cur.Config[key])
		slices.Sort(all)
		all = slices.Compact(all)
		if len(all) > 1 {
			r.warn(fmt.Sprintf("the results come from different %s (%s)", plural, strings.Join(all, "; ")))
		}
	}
	check("cpu", "CPUs")
	check("goarch", "architectures")
	check("goos", "operating systems")
	if !slices.Equal(old.Config[benchdata.TimingKey], cur.Config[benchdata.TimingKey]) {
		r.warn("only one side's samples are their fastest turns, which makes it look faster; measure both alike")
	}
}
