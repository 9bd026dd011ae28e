// Package capacity finds the highest request rate at which a target meets an SLO.
//
// After a warm-up it doubles the rate until a step fails, and bisects to 2 %. That
// only finds the place to look: longer steps must then confirm a rate that passes
// and one just above it that fails. A step must also leave no growing queue: a
// short overload can meet a loose SLO, and an hour of it would not.
package capacity

import (
	"cmp"
	"context"
	"errors"
	"math"
	"strconv"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen"
)

// A Load sends requests at a rate for some time.
type Load func(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error)

// Attacking returns the Load that runs a, whatever its own pacer and duration.
func Attacking(a loadgen.Attack) Load {
	return func(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
		a.Pacer, a.Duration = rate, duration
		return a.Run(ctx)
	}
}

// A Search is what to look for. Load and SLO are required.
type Search struct {
	Load      Load
	SLO       loadgen.SLO
	Step      time.Duration // zero means 2 s
	StartRate float64       // zero means 50 a second
	MaxRate   float64       // zero means loadgen.MaxRate
	OnStep    func(Step)
}

// A Limit is what kept the rate from going higher.
type Limit string

// The limits. With any but Target, the capacity is only a lower bound.
const (
	Target    Limit = "target"
	Generator Limit = "generator"
	MaxRate   Limit = "max-rate"
)

// A Step is one rate that was tried.
type Step struct {
	Phase   string              `json:"phase"` // warm-up, double, halve, bisect, retry or confirm
	Rate    float64             `json:"rate"`
	Seconds float64             `json:"seconds"`
	Success float64             `json:"success"`
	Latency loadgen.Percentiles `json:"latency_ms"`
	// SLOLatency is at the percentile of the SLO's first latency term, or p99.
	SLOLatency float64 `json:"slo_latency_ms"`
	Passed     bool    `json:"passed"`
	Blame      Limit   `json:"blame,omitempty"`
	Why        string  `json:"why,omitempty"`

	decisive bool // no second try could pass
}

// A Result is the summary of the step that confirmed the capacity, or of the
// last one if there is no capacity, and the way there.
type Result struct {
	*loadgen.Summary
	Capacity  *float64 `json:"capacity_rps"` // nil if no rate met the SLO
	LimitedBy Limit    `json:"limited_by,omitempty"`
	Why       string   `json:"why,omitempty"` // the next higher rate failed
	Steps     []Step   `json:"steps"`
}

const (
	defaultStep  = 2 * time.Second
	defaultStart = 50
	lowestRate   = 1
	// precision is the gap between a pass and a failure at which the search ends.
	precision = 0.02
	// confirmFactor is the length of a confirming step, in steps.
	confirmFactor = 3
	// confirmStride is the first move of the confirming steps. It is within the
	// precision even after rounding, so a right first guess takes two rates.
	confirmStride  = 1.015
	longestStride  = 2
	longestToDrain = 30 * time.Second
)

type search struct {
	Search
	Result
	over   Step   // the lowest rate that failed
	passes []pass // in the order of time
	// sound is a rate that has passed, or zero if the target is not known to take any.
	sound float64
}

// A pass is a step that passed.
type pass struct {
	rate    float64
	summary *loadgen.Summary
}

// Run searches. If it breaks off, the Result has the steps so far and no capacity.
func (o Search) Run(ctx context.Context) (*Result, error) {
	s := &search{Search: o}
	s.Step = cmp.Or(o.Step, defaultStep)
	s.MaxRate = min(cmp.Or(o.MaxRate, loadgen.MaxRate), loadgen.MaxRate)
	rate := min(cmp.Or(o.StartRate, defaultStart), s.MaxRate)
	if s.Load == nil || s.SLO.String() == "" || s.Step < 0 || !(rate > 0) {
		return nil, errors.New("a search needs a load, an SLO, and a positive step and rate")
	}
	switch err := s.find(ctx, rate); {
	case errors.Is(err, errHopeless):
		last := s.Steps[len(s.Steps)-1]
		s.LimitedBy, s.Why = last.Blame, last.Why
	case err != nil:
		return &s.Result, err
	default:
		s.LimitedBy, s.Why = cmp.Or(s.over.Blame, MaxRate), s.over.Why
	}
	return &s.Result, nil
}

// errHopeless ends a search in which no rate can pass.
var errHopeless = errors.New("no rate can meet the SLO")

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
	s.Capacity, s.Summary = &rate, s.passes[len(s.passes)-1].summary
	return nil
}

// approach returns the highest rate that passes a short step, or zero.
func (s *search) approach(ctx context.Context, rate float64) (float64, error) {
	b := bracket{stride: longestStride, most: s.MaxRate}
	for phase := "double"; rate > 0; phase = b.phase() {
		step, err := s.settle(ctx, phase, rate, s.Step)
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

// A bracket closes in on the rate at which steps begin to fail.
type bracket struct {
	passed, failed float64 // zero until there is such a rate
	stride         float64 // the factor of the next move, until there are both
	most           float64
}

// next takes in a step, and returns the rate to try after it, or zero at the end.
func (b *bracket) next(rate float64, passed bool) float64 {
	if passed {
		b.passed = rate
	} else {
		b.failed = rate
	}
	stride := b.stride
	b.stride = min(stride*stride, longestStride)
	switch {
	case b.failed == 0 && rate < b.most:
		return min(rounded(rate*stride), b.most)
	case b.passed == 0 && rate > lowestRate:
		return max(rounded(rate/stride), lowestRate)
	case b.passed > 0 && b.failed > b.passed*(1+precision):
		return rounded(math.Sqrt(b.passed * b.failed))
	}
	return 0
}

func (b *bracket) phase() string {
	switch {
	case b.failed == 0:
		return "double"
	case b.passed == 0:
		return "halve"
	}
	return "bisect"
}

// rounded keeps four digits.
func rounded(rate float64) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 3, 64), 64)
	return r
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
		phase, blamed = "retry", step.Blame
	}
}

func (s *search) load(ctx context.Context, rate float64, length time.Duration) (*loadgen.Summary, error) {
	pace := vegeta.Rate{Freq: int(math.Round(rate * 100)), Per: 100 * time.Second}
	summary, err := s.Load(ctx, pace, length)
	return summary, cmp.Or(err, ctx.Err())
}

func (s *search) try(ctx context.Context, phase string, rate float64, length time.Duration) (Step, error) {
	if err := s.drain(ctx); err != nil {
		return Step{}, err
	}
	summary, err := s.load(ctx, rate, length)
	if err != nil {
		return Step{}, err
	}
	step := judge(s.SLO, summary, s.lightLoad(rate))
	step.Phase, step.Rate, step.Seconds = phase, rate, length.Seconds()
	s.Steps, s.Summary = append(s.Steps, step), summary
	if step.Passed {
		s.passes, s.sound = append(s.passes, pass{rate, summary}), rate
	}
	if s.OnStep != nil {
		s.OnStep(step)
	}
	// Nothing but refusals or dead connections from the start is no matter of rate.
	nothingWorks := summary.Successes == summary.InvalidRefused && summary.Timeouts+summary.Unsent == 0
	if summary.InvalidAccepted > 0 || nothingWorks && !step.Passed && len(s.Steps) == 2 {
		return step, errHopeless
	}
	return step, nil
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
	if s.Summary == nil || s.Steps[len(s.Steps)-1].Passed {
		return nil
	}
	abandoned := s.Successes+s.Unsent < s.Requests
	if !abandoned || s.sound == 0 && s.Timeouts == 0 {
		return nil
	}
	for spent := 0.0; spent < longestToDrain.Seconds(); {
		probe, err := s.load(ctx, max(s.sound/2, lowestRate), s.Step)
		if err != nil {
			return err
		}
		if s.SLO.Check(probe).Met || s.sound == 0 && probe.Timeouts == 0 {
			return nil
		}
		spent += max(probe.ElapsedSeconds, s.Step.Seconds())
	}
	s.sound = 0 // so that a target that has died is not waited for again
	return nil
}
