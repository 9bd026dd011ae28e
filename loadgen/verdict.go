package loadgen

// A Decision is what an attack says about its target.
type Decision int

const (
	// Untrusted means that the figures cannot be held for or against the target.
	// It is the zero value, so that a verdict that was never reached does not pass.
	Untrusted Decision = iota
	// Failed means that the target accepted an invalid request or missed the SLO.
	Failed
	// Passed means that nothing speaks against the target or against the figures.
	Passed
)

// String returns "passed", "failed" or "no verdict".
func (d Decision) String() string {
	switch d {
	case Passed:
		return "passed"
	case Failed:
		return "failed"
	default:
		return "no verdict"
	}
}

// A Verdict is the decision on an attack, with its reason.
type Verdict struct {
	Decision Decision
	Reason   string // empty if the attack passed
}

// String returns a line such as "failed: the SLO is missed".
func (v Verdict) String() string {
	if v.Reason == "" {
		return v.Decision.String()
	}
	return v.Decision.String() + ": " + v.Reason
}

// Verdict says whether the attack passed, failed or cannot be trusted, and gives the
// weightiest reason. Accepting an invalid request is a failure at any load, so it comes
// first. A missed SLO comes last, since it counts only if the load was as meant.
//
// Latency and errors are judged by s.SLO alone: set it from [SLO.Check] beforehand.
// Without it, even an attack whose requests all failed passes.
func (s *Summary) Verdict() Verdict {
	switch {
	case s.InvalidAccepted > 0:
		return failedBecause("the target does not refuse every invalid request")
	case len(s.Problems) > 0:
		return untrustedBecause("the shards did not make up the load that was meant")
	case s.Generator.Saturated:
		return untrustedBecause("these figures describe the generator, not the target")
	case s.SLO != nil && s.SLO.Doubtful:
		return untrustedBecause("the generator's own lag is enough to miss the SLO")
	case s.SLO != nil && !s.SLO.Met:
		return failedBecause("the SLO is missed")
	default:
		return Verdict{Decision: Passed}
	}
}

func failedBecause(reason string) Verdict { return Verdict{Decision: Failed, Reason: reason} }

func untrustedBecause(reason string) Verdict { return Verdict{Decision: Untrusted, Reason: reason} }
