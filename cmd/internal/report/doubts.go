package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/loadgen"
)

// AttackWarnings lists what a reader must know before trusting a summary.
func AttackWarnings(s *loadgen.Summary) (warnings []string) {
	add := func(parts ...string) { warnings = append(warnings, strings.Join(parts, " ")) }
	invalid := "forged or stale request"
	if s.ForgedOnly {
		invalid = "forged request"
	}
	if s.InvalidAccepted > 0 {
		add("the target accepted", counted(s.InvalidAccepted, invalid))
	}
	if judged := s.InvalidAccepted + s.InvalidRefused; judged < s.InvalidSent {
		add(counted(s.InvalidSent-judged, invalid), "got no verdict from the target",
			"(no status, a 5xx, 407, 408 or 429), and may have been carried out")
	}
	switch {
	case s.Generator.Saturated:
		add("the generator was the limit:", s.Generator.Reason)
	case s.Generator.WorkerBound:
		add("requests waited for their turn while the target showed no queue;",
			"it may take more with a higher", cmp.Or(s.Generator.BoundBy, "-max-workers"))
	}
	warnings = append(warnings, s.Problems...)
	if s.Cut {
		add("a result file is cut off; these figures are of the results that are whole")
	}
	if s.Unscheduled {
		add("results from vegeta itself are timed from when they were sent, which can hide a stall")
	}
	if s.Unsent > 0 {
		add(counted(s.Unsent, "request"), "could not be sent in time;",
			"each counts as an error, with the time that it waited as its latency")
	}
	const leastExactCPU = 0.2 // seconds: twenty of the ticks in which most systems count
	if cpu := s.TargetCPUSeconds; cpu != nil && *cpu < leastExactCPU {
		add("the target took so little CPU time that the figure is rough; attack for longer")
	}
	someWereValid := s.InvalidSent < s.Requests
	onlyRefusalsSucceeded := s.Successes == s.InvalidRefused
	if someWereValid && onlyRefusalsSucceeded {
		add("no valid request succeeded, so the latencies are those of failures")
	}
	return warnings
}

// runDoubts lists what cannot be trusted in a run.
func runDoubts(run *runs.Run) []string {
	var doubts []string
	add := func(parts ...string) { doubts = append(doubts, strings.Join(parts, " ")) }
	m := run.Manifest
	if m.Emulator != "" {
		add("this run was under the emulator", m.Emulator+",", "so its times say nothing about any real CPU")
	}
	if part := m.Confinement(); part != "" {
		add("this run had", part+",", "so its figures for all cores are not the machine's")
	}
	if !m.Complete {
		add("the run was cut short, and this is what it had measured")
	}
	if m.Settings.Quick {
		add("a quick run has short samples and steps, so its figures are rough")
	}
	if doubt := noiseDoubt(run.Bench); doubt != "" {
		add(doubt)
	}
	for _, s := range run.Attacks {
		for _, warning := range AttackWarnings(s) {
			add(s.Name+":", warning)
		}
	}
	return doubts
}

// noiseDoubt says so if many times have wide intervals, and is otherwise empty.
func noiseDoubt(f *benchdata.File) string {
	const toleratedOneIn = 10 // even a quiet machine disturbs a few benchmarks
	var wide, all int
	for _, key := range f.Keys {
		if key.Unit != benchdata.Seconds {
			continue
		}
		all++
		if hasWideInterval(f.Values[key]) {
			wide++
		}
	}
	if wide <= all/toleratedOneIn {
		return ""
	}
	return fmt.Sprintf("the machine was noisy: %d of %d benchmarks have an interval wider than ±10%%, "+
		"so trust ratios more than times", wide, all)
}

// hasWideInterval reports whether a median is in doubt by over a tenth, and so in its second digit.
func hasWideInterval(values []float64) bool { return benchdata.Reach(values) > 0.1 }
