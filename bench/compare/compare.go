package compare

import (
	"errors"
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

// warn adds the warnings that are new.
func (r *Report) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
}

// open treats a file as a run without a folder.
func open(path string) (run *runfolder.Outline, err error) {
	if runfolder.IsFolder(path) {
		run, err = runfolder.Open(path)
	} else {
		run = new(runfolder.Outline)
		run.Bench, err = benchdata.ReadFile(path)
	}
	if err == nil && len(run.Bench.Keys) == 0 {
		reasons := append([]string{path + " holds no benchmark results"}, run.Bench.Warnings...)
		err = errors.New(strings.Join(reasons, "; "))
	}
	return run, err
}

func (r *Report) checkMachines(old, cur *benchdata.File) {
	for _, what := range []struct{ key, plural string }{
		{"cpu", "CPUs"}, {"goarch", "architectures"}, {"goos", "operating systems"},
	} {
		all := slices.Concat(old.Config[what.key], cur.Config[what.key])
		slices.Sort(all)
		all = slices.Compact(all)
		if len(all) > 1 {
			r.warn("the results come from different " + what.plural + " (" + strings.Join(all, "; ") + ")")
		}
	}
}
