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
	result := slo.Check(summary)
	summary.SLO = &result
	percentile, _, _ := slo.Latency()
	step := Step{
		Success:    summary.Success,
		Latency:    summary.Latency,
		SLOLatency: summary.LatencyAt(cmp.Or(percentile, 99)).Seconds() * 1000,
		Blame:      Target,
	}
	missed := strings.Join(result.Missed, ", ")
	switch {
	case summary.InvalidAccepted > 0:
		step.Why = fmt.Sprintf("the target accepted %d forged or stale requests", summary.InvalidAccepted)
	case result.Met && summary.BacklogGrowth <= mostGrowth:
		// The generator's lag is part of the latency, so it cannot cause a pass.
		step.Passed, step.Blame = true, ""
	case summary.Generator.Saturated:
		step.Blame, step.Why = Generator, "the generator was the limit: "+summary.Generator.Reason
	case workerBound(summary, light):
		flag := cmp.Or(summary.Generator.BoundBy, "-max-workers, or -max-connections if that is set")
		step.Blame, step.Why = Generator, "requests waited to be sent while the target had no queue; raise "+flag
	case result.Doubtful:
		step.Blame, step.Why = Generator, "the generator's own lag is enough to miss "+missed
	case result.Met:
		step.Why = fmt.Sprintf("built up a queue of %.0f ms a second", 1000*summary.BacklogGrowth)
	default:
		step.Why = "missed " + missed + commonestError(summary)
	}
	overwhelmed := summary.BacklogGrowth > decisiveGrowth || summary.Success < decisiveSuccess
	step.decisive = overwhelmed && step.Blame == Target
	return step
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
	return "; mostly " + slices.MaxFunc(slices.Sorted(maps.Keys(s.Errors)), byCount)
}
