package compare

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aclements/go-moremath/mathx"
	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// Paths compares two benchmark files or run folders. A benchmark is Slower if
// the difference is significant and more than threshold, a fraction; for
// allocs/op any significant rise will do.
func Paths(oldPath, newPath string, threshold float64) (*Report, error) {
	old, err := open(oldPath)
	if err != nil {
		return nil, err
	}
	cur, err := open(newPath)
	if err != nil {
		return nil, err
	}
	r := NewReport(threshold)
	if err := r.addBenchmarks(old.Bench, cur.Bench); err != nil {
		return nil, err
	}
	if old.Dir != "" && cur.Dir != "" {
		err = r.addRuns(old, cur)
	}
	return &r, err
}

// open treats a file as a run without a folder.
func open(path string) (run *runfolder.Run, err error) {
	if runfolder.IsFolder(path) {
		run, err = runfolder.Open(path)
	} else {
		run = new(runfolder.Run)
		run.Bench, err = benchdata.ReadFile(path)
	}
	if err == nil && len(run.Bench.Keys) == 0 {
		err = fmt.Errorf("%s holds no benchmark results", path)
	}
	return run, err
}

func packages(f *benchdata.File) (names []string) {
	for _, key := range f.Keys {
		if !slices.Contains(names, key.Pkg) {
			names = append(names, key.Pkg)
		}
	}
	return names
}

func (r *Report) addBenchmarks(old, cur *benchdata.File) error {
	r.checkMachines(old, cur)
	// A file of one package may have lost its pkg line to grep.
	a, b := packages(old), packages(cur)
	onePackage := len(a) == 1 && len(b) == 1 && (a[0] == "" || b[0] == "")
	counterpart := func(key benchdata.Key, pkg string) benchdata.Key {
		if onePackage {
			key.Pkg = pkg
		}
		return key
	}
	label := func(key benchdata.Key) string { return strings.TrimSpace(key.Pkg + " " + key.Name) }
	shared := map[string]bool{}
	for _, key := range cur.Keys {
		if before := old.Values[counterpart(key, a[0])]; before != nil {
			shared[label(key)], shared[label(counterpart(key, a[0]))] = true, true
			r.Add(r.judge(key, before, cur.Values[key], cur.Units.GetAssumption(key.Unit), direction(cur, key.Unit)))
		}
	}
	if len(r.Rows) == 0 {
		return errors.New("the two have no benchmark in common; the package and the -cpu suffix, such as -8, must match too")
	}
	alone := func(f *benchdata.File) []string {
		names := []string{}
		for _, key := range f.Keys {
			if !shared[label(key)] {
				names, shared[label(key)] = append(names, label(key)), true
			}
		}
		return names
	}
	r.Added, r.Removed = alone(cur), alone(old)
	return nil
}

func (r *Report) checkMachines(old, cur *benchdata.File) {
	for _, what := range [][2]string{{"cpu", "CPUs"}, {"goarch", "architectures"}, {"goos", "operating systems"}} {
		all := slices.Concat(old.Config[what[0]], cur.Config[what[0]])
		slices.Sort(all)
		if all = slices.Compact(all); len(all) > 1 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the results come from different %s (%s)", what[1], strings.Join(all, "; ")))
		}
	}
}

// direction is 1 if more is better, -1 if less is, and 0 if nobody knows.
func direction(f *benchdata.File, unit string) int {
	if known := f.Units.GetBetter(unit); known != 0 {
		return known
	}
	measure, per, _ := strings.Cut(unit, "/")
	switch measure = measure[strings.LastIndexByte(measure, '-')+1:]; {
	case per == "s" || per == "sec":
		return 1
	case slices.Contains([]string{"sec", "ns", "us", "µs", "ms", "B"}, measure):
		return -1
	}
	return 0
}

func (r *Report) judge(key benchdata.Key, old, cur []float64, assumption benchmath.Assumption, better int) Row {
	a, b := benchdata.Sample(old), benchdata.Sample(cur)
	test := assumption.Compare(a, b)
	row := Row{
		Package: key.Pkg, Name: key.Name, Unit: key.Unit, OldSamples: len(old), NewSamples: len(cur), P: &test.P,
		Old: assumption.Summary(a, benchdata.Confidence).Center, New: assumption.Summary(b, benchdata.Confidence).Center,
	}
	threshold := r.Threshold
	if key.Unit == "allocs/op" {
		threshold = 0
	}
	// The U test's least p-value is that of the two most extreme orders.
	tooFew := assumption == benchmath.AssumeNothing && 2/mathx.Choose(len(old)+len(cur), len(old)) >= test.Alpha
	switch gain := float64(better) * (row.New - row.Old); {
	case better == 0:
		row.Verdict = Unjudged
	case tooFew:
		row.Verdict = Inconclusive
	case test.P > test.Alpha || math.Abs(gain) <= threshold*math.Abs(row.Old):
		row.Verdict = Same
	case gain > 0:
		row.Verdict = Faster
	default:
		row.Verdict = Slower
	}
	return row
}
