package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// An answer is a finding in words: one sentence, and perhaps more.
type answer struct{ lead, more string }

func (a answer) String() string { return strings.TrimSpace(a.lead + " " + a.more) }

// answers returns the findings of a page, the chief one first.
func (m Material) answers() (all []answer) {
	addCapacity := func(r *sizing.Result) { all = append(all, capacityAnswer(r), answer{lead: planAnswer(r)}) }
	for _, run := range m.Runs {
		all = append(all, costAnswer(run, m.label(run)))
		if run.Capacity != nil {
			addCapacity(run.Capacity)
		}
	}
	for _, s := range m.Attacks {
		all = append(all, attackAnswer(s))
	}
	for _, r := range m.Capacities {
		addCapacity(r)
	}
	return slices.DeleteFunc(all, func(a answer) bool { return a.lead == "" })
}

// doubts lists what cannot be trusted in the answers.
func (m Material) doubts() []string {
	var doubts []string
	for _, run := range m.Runs {
		doubts = append(doubts, capacityDoubts(run.Capacity)...)
		doubts = append(doubts, runDoubts(run)...)
	}
	for _, s := range m.Attacks {
		doubts = append(doubts, AttackWarnings(s)...)
	}
	for _, r := range m.Capacities {
		doubts = append(doubts, capacityDoubts(r)...)
	}
	return doubts
}

func capacityDoubts(r *sizing.Result) []string {
	if r == nil || r.LimitedBy != capacity.Generator {
		return nil
	}
	return []string{"the generator gave out first, so the capacity is only a lower bound"}
}

// costAnswer says what verifying takes. It is empty if the run has not measured that.
func costAnswer(run *runs.Run, label string) (a answer) {
	var costs []schemeCost
	for _, scheme := range partValues(run.Bench, "Verify/", "scheme") {
		fast, _, ok := medians(run.Bench, "Verify", request{scheme: scheme, kind: "small"})
		if ok {
			costs = append(costs, schemeCost{scheme: scheme, seconds: fast})
		}
	}
	if len(costs) == 0 {
		return a
	}
	a.lead = fmt.Sprintf("On %s%s, verifying a small request takes %s.",
		run.Manifest.CPU, label, costList(costs))
	a.more = fmt.Sprintf("That is %s times as fast as plain SDK code.", rangeOf(gainsOf(run.Bench, "Verify")))
	if inHTTP := httpAnswer(run.Bench); inHTTP != "" {
		a.more += " " + inHTTP
	}
	if fast, plain, ok := medians(run.Bench, "Verify", forgedMashery); ok {
		a.more += fmt.Sprintf(" Refusing a forged Mashery signature takes %s, against %s.",
			table.Seconds(fast), table.Seconds(plain))
	}
	return a
}

type schemeCost struct {
	scheme  string
	seconds float64
}

func (c schemeCost) String() string { return table.Seconds(c.seconds) + " for " + c.scheme }

// costList gives only the two ends of more costs than a sentence can carry.
func costList(costs []schemeCost) string {
	const most = 7 // those of a default run
	if len(costs) > most {
		bySeconds := func(a, b schemeCost) int { return cmp.Compare(a.seconds, b.seconds) }
		return fmt.Sprintf("from %v to %v", slices.MinFunc(costs, bySeconds), slices.MaxFunc(costs, bySeconds))
	}
	var texts []string
	for _, cost := range costs {
		texts = append(texts, cost.String())
	}
	return strings.Join(texts, ", ")
}

// medians returns the seconds that the fast and the plain code take, if both were measured.
func medians(f *benchdata.File, operation string, r request) (fast, plain float64, ok bool) {
	fastSamples := r.seconds(f, operation, "fast")
	plainSamples := r.seconds(f, operation, "plain")
	if len(fastSamples) == 0 || len(plainSamples) == 0 {
		return 0, 0, false
	}
	return benchdata.Median(fastSamples), benchdata.Median(plainSamples), true
}

func attackAnswer(s *loadgen.Summary) (a answer) {
	a.lead = fmt.Sprintf("%s: of %s at %s a second, %s succeeded, with a p99 of %s%s.",
		nameOf(s), counted(s.Requests, "request"), table.Figure(s.Rate), table.Share(s.Success),
		table.Millis(s.Latency.P99), verdictClause(s))
	a.more = fmt.Sprintf("Half were answered within %s.", table.Millis(s.Latency.P50))
	if cpu := targetCPU(s); cpu != "" {
		a.more += " The target's CPU time was " + cpu + "."
	}
	return a
}

// verdictClause ends the sentence about an attack.
func verdictClause(s *loadgen.Summary) string {
	switch verdict := s.Verdict(); {
	case verdict.Decision == loadgen.Untrusted, s.InvalidAccepted > 0:
		return ", but " + verdict.Reason
	case s.SLO == nil:
		return ""
	case s.SLO.Met:
		return ", and the SLO " + s.SLO.Terms + " was met"
	case len(s.SLO.Targets) > 0:
		return ", and the SLO " + s.SLO.Terms + " was missed, worst on the target " + s.SLO.Targets[0]
	default:
		return ", and the SLO " + s.SLO.Terms + " was missed"
	}
}
