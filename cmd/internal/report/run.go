package report

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// headlineCases are the rows that fit on one screen.
var headlineCases = []string{"small", "16KiB", "forged-warm"}

// RunText returns the results of a run on one screen.
func RunText(run *runs.Run) string {
	m := run.Manifest
	heading := fmt.Sprintf("%s, %.4g cores, %s/%s, %s; %v",
		m.CPU, m.UsableCores(), m.OS, m.Arch, m.GoVersion, m.Backends)
	text := table.Printable(heading) + "\n"
	if t := verifyTable(run.Bench); len(t.Rows) > 0 {
		text += "\n" + t.Text()
	}
	if inHTTP := httpAnswer(run.Bench); inHTTP != "" {
		text += inHTTP + "\n"
	}
	text += loadText(run)
	if c := compareVariants(run); c != nil {
		text += "\n" + variantsTitle(c) + ":\n" + meansTable(c).Text()
	}
	for _, doubt := range runDoubts(run) {
		text += table.Printable("Warning: "+doubt) + ".\n"
	}
	return text
}

// loadText shows the attacks and the capacity. To save lines, each attack's row also
// has its scheme's cost, unless the run lacks some of either.
func loadText(run *runs.Run) string {
	attacks := attacksTable(run.Attacks)
	if hasCostOfEachAttack(run) {
		attacks.Header = append(attacks.Header, "plain CPU", "fast CPU")
		for i, cost := range run.Capacity.Costs {
			plain, fast := priceCell(cost.PlainMixed, nil), priceCell(cost.FastMixed, nil)
			attacks.Rows[i] = append(attacks.Rows[i], plain, fast)
		}
		const note = "CPU: the server's time per request of this mix at full load (and the verifier's share)"
		return "\n" + attacks.Text() + note + "\n\n" + table.Printable(capacityAnswer(run.Capacity).String()) + "\n"
	}
	var text string
	if len(run.Attacks) > 0 {
		text += "\n" + attacks.Text()
	}
	if run.Capacity != nil {
		text += "\n" + Capacity(run.Capacity).Text()
	}
	return text
}

func hasCostOfEachAttack(run *runs.Run) bool {
	isItsCost := func(s *loadgen.Summary, cost sizing.Cost) bool { return s.Name == cost.Scheme }
	return len(run.Attacks) > 0 && run.Capacity != nil &&
		slices.EqualFunc(run.Attacks, run.Capacity.Costs, isItsCost)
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
		if !isFast || !isHeadline(f, key) {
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

// isHeadline takes a forgery only where refusing it is dear enough to have a cache.
func isHeadline(f *benchdata.File, key benchdata.Key) bool {
	if !strings.HasPrefix(key.Name, "Verify/") || key.Unit != benchdata.Seconds {
		return false
	}
	if key.Part("case") == "forged" {
		cached := request{scheme: key.Part("scheme"), kind: "forged-warm"}
		return len(cached.seconds(f, "Verify", "fast")) > 0
	}
	return slices.Contains(headlineCases, key.Part("case"))
}

// deltaText writes a change of the median and its p-value as benchstat does.
func deltaText(from, to []float64) string {
	test := benchmath.AssumeNothing.Compare(benchdata.Sample(from), benchdata.Sample(to))
	delta := test.FormatDelta(benchdata.Median(from), benchdata.Median(to))
	return fmt.Sprintf("%s (%v)", delta, test)
}
