package capacity

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen"
)

const (
	// confirmFactor is the length of a confirming step, in steps.
	confirmFactor = 3
	// confirmStride is the first move of the confirming steps. It is within the
	// precision even after rounding, so a right first guess takes two rates.
	confirmStride = 1.015
	// longestToDrain is how long a target gets to recover from a step before it is taken for dead.
	longestToDrain = 30 * time.Second
)

// A search is a Search under way.
type search struct {
	Search
	Result
	over   Step   // the lowest rate that failed
	passes []pass // in the order of time
	// sound is a rate that has passed, or zero if the target is not known to take any.
	sound     float64
	hasWorked map[string]bool // by the name of a target
}

// A pass is a step that passed.
type pass struct {
	rate    float64
	summary *loadgen.Summary
}

func (s *search) lastStep() Step { return s.Steps[len(s.Steps)-1] }

// find sets the capacity, if there is one.
func (s *search) find(ctx context.Context, rate float64) error {
	if _, err := s.try(ctx, "warm-up", rate, s.Step); err != nil {
		return err
	}
	rate, err := s.approach(ctx, rate)
	if err != nil || rate == 0 {
		return err
	}
	rate, err = s.confirm(ctx, rate)
	if err != nil || rate == 0 {
		return err
	}
	s.Capacity = &rate
	s.Summary = s.passes[len(s.passes)-1].summary
	return nil
}

// approach returns the highest rate that passes a short step, or zero.
func (s *search) approach(ctx context.Context, rate float64) (float64, error) {
	b := bracket{stride: longestStride, most: s.MaxRate}
	for rate > 0 {
		step, err := s.settle(ctx, b.phase(), rate, s.Step)
		if err != nil {
			return 0, err
		}
		rate = b.next(rate, step.Passed)
	}
	return b.passed, nil
}

// confirm returns the highest rate that passes a long step, or zero. It trusts no
// short step: one can miss a slow queue, and can fail by a stall of the machine.
func (s *search) confirm(ctx context.Context, rate float64) (float64, error) {
	b := bracket{stride: confirmStride, most: s.MaxRate}
	for rate > 0 {
		step, err := s.settle(ctx, "confirm", rate, confirmFactor*s.Step)
		if err != nil {
			return 0, err
		}
		rate = b.next(rate, step.Passed)
		if b.passed > 0 && b.failed > 0 && s.over.Blame == Generator {
			break // a lower bound need not be precise
		}
	}
	if b.failed == 0 {
		s.over = Step{}
	}
	return b.passed, nil
}

// settle gives a narrow failure a second try, as it may be a hiccup of the machine,
// and a third if those two disagree on who is to blame.
func (s *search) settle(
	ctx context.Context, phase string, rate float64, length time.Duration,
) (Step, error) {
	const mostTries = 3
	var blamed Limit
	for tries := 1; ; tries++ {
		step, err := s.try(ctx, phase, rate, length)
		if err != nil || step.Passed {
			return step, err
		}
		if step.decisive || step.Blame == blamed || tries == mostTries {
			s.over = step
			return step, nil
		}
		phase = "retry"
		blamed = step.Blame
	}
}

func (s *search) load(ctx context.Context, rate float64, length time.Duration) (*loadgen.Summary, error) {
	const seconds = 100 // vegeta counts whole requests, and this keeps two decimals of the rate
	pace := vegeta.Rate{Freq: int(math.Round(rate * seconds)), Per: seconds * time.Second}
	summary, err := s.Load(ctx, pace, length)
	return summary, cmp.Or(err, ctx.Err())
}

// try runs one step, and adds it to the result.
func (s *search) try(ctx context.Context, phase string, rate float64, length time.Duration) (Step, error) {
	if err := s.drain(ctx); err != nil {
		return Step{}, err
	}
	summary, err := s.load(ctx, rate, length)
	if err != nil {
		return Step{}, err
	}
	step := judge(s.SLO, summary, s.lightLoad(rate))
	step.Phase = phase
	step.Rate = rate
	step.Seconds = length.Seconds()
	s.Steps = append(s.Steps, step)
	s.Summary = summary
	for _, t := range summary.Targets {
		s.hasWorked[t.Name] = s.hasWorked[t.Name] || t.Successes > t.InvalidRefused
	}
	if step.Passed {
		s.passes = append(s.passes, pass{rate: rate, summary: summary})
		s.sound = rate
	}
	if s.OnStep != nil {
		s.OnStep(step)
	}
	if s.isHopeless() {
		return step, errHopeless
	}
	return step, nil
}

// isHopeless reports whether the last step failed in a way that is no matter of rate: the
// target accepts forgeries, or there is nothing but refusals or dead connections from the start.
// Or a route of the mix has never worked: a rate would pass only if its steps are too short to meet that.
func (s *search) isHopeless() bool {
	nothingWorks := s.Successes == s.InvalidRefused && s.Timeouts+s.Unsent == 0
	followsWarmUp := len(s.Steps) == 2
	failsFromStart := nothingWorks && followsWarmUp && !s.lastStep().Passed
	hasBrokenRoute := !s.lastStep().Passed && slices.ContainsFunc(s.Targets, s.isBroken)
	return s.InvalidAccepted > 0 || failsFromStart || hasBrokenRoute
}

// isBroken reports whether a target of the last step misses the SLO by answers that load
// does not explain, and has got no valid request through in this step or any before.
func (s *search) isBroken(t loadgen.TargetResult) bool {
	for status := range t.StatusCodes {
		if status == "0" || status == "408" || status == "429" || strings.HasPrefix(status, "5") {
			return false
		}
	}
	isPastWarmUp := len(s.Steps) > 1
	return isPastWarmUp && !s.hasWorked[t.Name] && slices.Contains(s.Summary.SLO.Targets, t.Name)
}

// lightLoad returns the latest step that passed at half of rate or less, or nil.
func (s *search) lightLoad(rate float64) (light *loadgen.Summary) {
	for _, p := range s.passes {
		if p.rate <= rate/2 {
			light = p.summary
		}
	}
	return light
}

// drain waits for the target to finish the requests of the last step that we or a
// proxy gave up on. It probes with a whole step, at half a rate that has passed: a
// single request may be a cheap one that never meets the queue.
func (s *search) drain(ctx context.Context) error {
	if !s.mayBeBusy() {
		return nil
	}
	for spent := 0.0; spent < longestToDrain.Seconds(); {
		probe, err := s.load(ctx, max(s.sound/2, lowestRate), s.Step)
		if err != nil {
			return err
		}
		// With no rate known to pass, an answer in time is all that can be asked.
		answersAgain := s.sound == 0 && probe.Timeouts == 0
		if answersAgain || s.SLO.Check(probe).Met {
			return nil
		}
		spent += max(probe.ElapsedSeconds, s.Step.Seconds())
	}
	s.sound = 0 // so that a target that has died is not waited for again
	return nil
}

// mayBeBusy reports whether the last step may have left work in the target. One that has never
// passed a step is more likely broken than busy, unless requests timed out.
func (s *search) mayBeBusy() bool {
	if s.Summary == nil || s.lastStep().Passed {
		return false
	}
	abandoned := s.Successes+s.Unsent < s.Requests
	return abandoned && (s.sound > 0 || s.Timeouts > 0)
}
