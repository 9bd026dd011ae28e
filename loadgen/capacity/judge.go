package capacity

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/loadgen"
)

const (
	// mostGrowth is the overload that passes for none, in seconds of backlog a second.
	mostGrowth = 0.005
	// A target with more growth or less success than these is not worth a second try.
	decisiveGrowth  = 0.25
	decisiveSuccess = 0.75
)

// judge says whether a step passed, and if not whose fault that is. Light is a step
// that the target took with ease, or nil.
func judge(slo loadgen.SLO, summary, light *loadgen.Summary) Step {
	summary.SLO = new(slo.Check(summary))
	percentile, _, _ := slo.Latency()
	latency := summary.LatencyAt(cmp.Or(percentile, 99))
	step := Step{
		Success:    summary.Success,
		Latency:    summary.Latency,
		SLOLatency: latency.Seconds() * 1000,
	}
	step.Blame, step.Why = blame(summary, light)
	step.Passed = step.Blame == ""
	overwhelmed := summary.BacklogGrowth > decisiveGrowth || summary.Success < decisiveSuccess
	step.decisive = overwhelmed && step.Blame == Target
	return step
}

// blame returns nothing for a step that passed. The summary has been held against the SLO.
func blame(s, light *loadgen.Summary) (limit Limit, why string) {
	missed := strings.Join(s.SLO.Missed, ", ")
	switch {
	case s.InvalidAccepted > 0:
		return Target, fmt.Sprintf("the target accepted %d forged or stale requests", s.InvalidAccepted)
	case s.SLO.Met && s.BacklogGrowth <= mostGrowth:
		// The generator's lag is part of the latency, so it cannot cause a pass.
		return "", ""
	case s.Generator.Saturated:
		return Generator, "the generator was the limit: " + s.Generator.Reason
	case workerBound(s, light):
		flag := cmp.Or(s.Generator.BoundBy, "-max-workers, or -max-connections if that is set")
		return Generator, "requests waited to be sent while the target had no queue; raise " + flag
	case s.SLO.Doubtful:
		return Generator, "the generator's own lag is enough to miss " + missed
	case s.SLO.Met:
		return Target, fmt.Sprintf("built up a queue of %.0f ms a second", 1000*s.BacklogGrowth) + slowest(s)
	}
	return Target, "missed " + missed + culprits(s) + commonestError(s)
}

// culprits names the targets that broke the SLO, if there are several to choose from.
func culprits(s *loadgen.Summary) string {
	const mostNamed = 3
	switch names := s.SLO.Targets; {
	case len(names) == 0:
		return ""
	case len(names) == len(s.Targets):
		return " on every target, worst on " + names[0]
	case len(names) > mostNamed:
		return fmt.Sprintf(" on %s and %d more", strings.Join(names[:mostNamed], ", "), len(names)-mostNamed)
	default:
		return " on " + strings.Join(names, ", ")
	}
}

// slowest names the target that is likeliest to be in a queue, if there are several.
func slowest(s *loadgen.Summary) string {
	if len(s.Targets) < 2 {
		return ""
	}
	byTail := func(a, b loadgen.TargetResult) int { return cmp.Compare(a.Latency.P99, b.Latency.P99) }
	return "; the slowest target was " + slices.MaxFunc(s.Targets, byTail).Name
}

// workerBound prefers a comparison of two steps to what one attack can tell of
// itself, which holds only if all requests cost about the same.
func workerBound(summary, light *loadgen.Summary) bool {
	// With fewer successes than this the target is failing, however many workers there are.
	const healthy = 0.9
	if light == nil {
		return summary.Generator.WorkerBound
	}
	sent := float64(summary.Requests - summary.Unsent)
	return float64(summary.Successes) > healthy*sent && summary.HeldByWorkers(light)
}

func commonestError(s *loadgen.Summary) string {
	if len(s.Errors) == 0 {
		return ""
	}
	byCount := func(a, b string) int { return cmp.Compare(s.Errors[a], s.Errors[b]) }
	messages := slices.Sorted(maps.Keys(s.Errors)) // so that a tie has the same winner each time
	return "; mostly " + slices.MaxFunc(messages, byCount)
}
