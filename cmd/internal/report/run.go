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
	if c := compareVariants(run); c != nil {
		text += "\n" + variantsTitle(c) + ":\n" + meansTable(c).Text()
	}
	for _, doubt := range runDoubts(run) {
		text += table.Printable("Warning: "+doubt) + ".\n"
	}
	return text
}

// compareVariants lines up the instruction sets of a run. It returns nil if there are none to compare.
func compareVariants(run *runs.Run) *cpus.Comparison {
	if len(run.Variants) == 0 {
		return nil
	}
	c, err := cpus.Compare(run.Variants, "", nil)
	if err != nil {
		return nil
	}
	return c
}

func variantsTitle(c *cpus.Comparison) string {
	return "Instruction sets, as times the speed of " + c.Baseline
}

// verifyTable holds the fast verifier against the plain one in the headline cases.
func verifyTable(f *benchdata.File) *table.Table {
	t := table.New("Verify", "plain", "fast", "vs plain", "allocs", "batch", "floor")
	for _, key := range f.Keys {
		stem, isFast := strings.CutSuffix(key.Base(), "/impl=fast")
		if !isFast || !isHeadline(key) {
			continue
		}
		samples := func(impl, unit string) []float64 { return f.Find(stem+"/impl="+impl, unit) }
		plain := samples("plain", benchdata.Seconds)
		if len(plain) == 0 {
			continue
		}
		fast := f.Values[key]
		plainAllocs := benchdata.Median(samples("plain", "allocs/op"))
		fastAllocs := benchdata.Median(samples("fast", "allocs/op"))
		t.Add(
			key.Part("scheme")+" "+key.Part("case"),
			withInterval(plain),
			withInterval(fast),
			deltaText(plain, fast),
			fmt.Sprintf("%.0f → %.0f", plainAllocs, fastAllocs),
			withInterval(samples("batch", benchdata.Seconds)),
			withInterval(samples("floor", benchdata.Seconds)),
		)
	}
	return t
}

func isHeadline(key benchdata.Key) bool {
	isVerifyTime := strings.HasPrefix(key.Name, "Verify/") && key.Unit == benchdata.Seconds
	return isVerifyTime && slices.Contains(headlineCases, key.Part("case"))
}

// deltaText writes a change of the median and its p-value as benchstat does.
func deltaText(from, to []float64) string {
	test := benchmath.AssumeNothing.Compare(benchdata.Sample(from), benchdata.Sample(to))
	delta := test.FormatDelta(benchdata.Median(from), benchdata.Median(to))
	return fmt.Sprintf("%s (%v)", delta, test)
}
