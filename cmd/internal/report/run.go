// Package report turns measurements into something to read.
package report

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

// headlineCases are the rows that fit on one screen.
var headlineCases = []string{"small", "16KiB", "forged", "forged-warm"}

// RunText returns the results of a run on one screen.
func RunText(run *runs.Run) string {
	m := run.Manifest
	heading := fmt.Sprintf("%s, %.4g cores, %s/%s, %s; %v",
		m.CPU, m.UsableCores(), m.OS, m.Arch, m.GoVersion, m.Backends)
	text := table.Printable(heading) + "\n"
	if t := verifyTable(run.Bench); len(t.Rows) > 0 {
		text += "\n" + t.Text()
	}
	if len(run.Attacks) > 0 {
		text += "\n" + attacksTable(run.Attacks).Text()
	}
	if run.Capacity != nil {
		text += "\n" + Capacity(run.Capacity).Text()
	}
	if len(run.Variants) > 0 {
		if c, err := cpus.Compare(run.Variants, "", nil); err == nil {
			text += "\nInstruction sets, as times the speed of " + c.Baseline + ":\n" + meansTable(c).Text()
		}
	}
	for _, doubt := range runDoubts(run) {
		text += table.Printable("Warning: "+doubt) + ".\n"
	}
	return text
}

// withInterval writes a median and its 95 % interval as benchstat does.
func withInterval(values []float64) string {
	if len(values) == 0 {
		return "-"
	}
	s := benchdata.Summarize(values)
	return fmt.Sprintf("%s ±%3s", table.Seconds(s.Center), s.PctRangeString())
}

var median = benchdata.Median

func verifyTable(f *benchdata.File) *table.Table {
	t := table.New("Verify", "plain", "fast", "vs plain", "allocs", "batch", "floor")
	for _, key := range f.Keys {
		group, isFast := strings.CutSuffix(key.Base(), "/impl=fast")
		if !isFast || key.Unit != benchdata.Seconds || !strings.HasPrefix(group, "Verify/") || !slices.Contains(headlineCases, key.Part("case")) {
			continue
		}
		of := func(impl, unit string) []float64 { return f.Find(group+"/impl="+impl, unit) }
		plain, fast := of("plain", key.Unit), f.Values[key]
		if len(plain) == 0 {
			continue
		}
		comparison := benchmath.AssumeNothing.Compare(benchdata.Sample(plain), benchdata.Sample(fast))
		t.Add(key.Part("scheme")+" "+key.Part("case"), withInterval(plain), withInterval(fast),
			fmt.Sprintf("%s (%v)", comparison.FormatDelta(median(plain), median(fast)), comparison),
			fmt.Sprintf("%.0f → %.0f", median(of("plain", "allocs/op")), median(of("fast", "allocs/op"))),
			withInterval(of("batch", key.Unit)), withInterval(of("floor", key.Unit)))
	}
	return t
}
