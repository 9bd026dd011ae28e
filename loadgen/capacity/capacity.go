// Package capacity finds the highest request rate at which a target meets an SLO.
//
// After a warm-up it doubles the rate until a step fails, bisects to 2 %, and
// confirms the result with a longer step. A step must also leave no growing
// queue: a short overload can meet a loose SLO, and an hour of it would not.
package capacity

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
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
	precision  = 0.02
	lowestRate = 1
	// mostGrowth is the overload that passes for none, in seconds of backlog a second.
	mostGrowth     = 0.005
	confirmFactor  = 3
	longestToDrain = 30 * time.Second
)

type search struct {
	Search
	Result
	idle time.Duration // the latency of a target with nothing to do
	over Step          // the lowest rate that failed
}

// Run searches. If it breaks off, the Result has the steps so far and no capacity.
func (o Search) Run(ctx context.Context) (*Result, error) {
	s := &search{Search: o}
	s.Step, s.MaxRate = cmp.Or(o.Step, 2*time.Second), min(cmp.Or(o.MaxRate, loadgen.MaxRate), loadgen.MaxRate)
	rate := min(cmp.Or(o.StartRate, 50), s.MaxRate)
	if s.Load == nil || s.SLO.String() == "" || s.Step < 0 || !(rate > 0) {
		return nil, errors.New("a search needs a load, an SLO, and a positive step and rate")
	}
	err := s.find(ctx, rate)
	if s.LimitedBy, s.Why = cmp.Or(s.over.Blame, MaxRate), s.over.Why; err != nil {
		s.LimitedBy, s.Why = "", ""
	}
	if errors.Is(err, errHopeless) {
		s.Why, err = s.Steps[len(s.Steps)-1].Why, nil
		s.LimitedBy = s.Steps[len(s.Steps)-1].Blame
	}
	return &s.Result, err
}

// errHopeless ends a search in which no rate can pass.
var errHopeless = errors.New("no rate can meet the SLO")

func (s *search) find(ctx context.Context, rate float64) error {
	if _, err := s.try(ctx, "warm-up", rate, s.Step); err != nil {
		return err
	}
	passed := 0.0
	for phase := "double"; ; {
		step, err := s.tryTwice(ctx, phase, rate, s.Step)
		if err != nil {
			return err
		} else if step.Passed {
			passed = rate
		}
		switch failed := s.over.Rate; {
		case failed == 0 && rate < s.MaxRate:
			rate = min(2*rate, s.MaxRate)
		case passed == 0 && rate <= lowestRate:
			return nil
		case passed == 0:
			phase, rate = "halve", max(rounded(rate/2), lowestRate)
		case failed > passed*(1+precision):
			phase, rate = "bisect", rounded(math.Sqrt(passed*failed))
		default:
			return s.confirm(ctx, passed)
		}
	}
}

// confirm backs off by ever larger steps until a long one passes.
func (s *search) confirm(ctx context.Context, rate float64) error {
	for back := precision; ; back = min(2*back, 0.5) {
		step, err := s.tryTwice(ctx, "confirm", rate, confirmFactor*s.Step)
		if step.Passed {
			s.Capacity = &rate
		}
		if err != nil || step.Passed || rate <= lowestRate {
			return err
		}
		rate = max(rounded(rate*(1-back)), lowestRate)
	}
}

func rounded(rate float64) float64 {
	r, _ := strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 3, 64), 64)
	return r
}

// tryTwice gives a narrow failure a second chance: one hiccup of the machine
// would otherwise cap the whole search.
func (s *search) tryTwice(ctx context.Context, phase string, rate float64, length time.Duration) (Step, error) {
	step, err := s.try(ctx, phase, rate, length)
	if err == nil && !step.Passed && !step.decisive {
		step, err = s.try(ctx, "retry", rate, length)
	}
	if err == nil && !step.Passed {
		s.over = step
	}
	return step, err
}

func perSecond(rate float64) vegeta.Rate {
	return vegeta.Rate{Freq: int(math.Round(rate * 100)), Per: 100 * time.Second}
}

func (s *search) try(ctx context.Context, phase string, rate float64, length time.Duration) (Step, error) {
	if n := len(s.Steps); n > 0 && !s.Steps[n-1].Passed {
		if err := s.drain(ctx); err != nil {
			return Step{}, err
		}
	}
	summary, err := s.Load(ctx, perSecond(rate), length)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return Step{}, err
	}
	step := s.judge(summary)
	step.Phase, step.Rate, step.Seconds = phase, rate, length.Seconds()
	if s.Steps, s.Summary = append(s.Steps, step), summary; s.OnStep != nil {
		s.OnStep(step)
	}
	if quick := summary.LatencyAt(10); s.idle == 0 || quick < s.idle {
		s.idle = quick
	}
	// Nothing but refusals or dead connections from the start is no matter of rate.
	nothingWorks := summary.Successes == summary.InvalidRefused && summary.Timeouts+summary.Unsent == 0 && !step.Passed
	if summary.InvalidAccepted > 0 || nothingWorks && len(s.Steps) == 2 {
		return step, errHopeless
	}
	return step, nil
}

func (s *search) judge(summary *loadgen.Summary) Step {
	slo := s.SLO.Check(summary)
	percentile, _, _ := s.SLO.Latency()
	summary.SLO = &slo
	step := Step{
		Success: summary.Success, Latency: summary.Latency, Blame: Target,
		SLOLatency: summary.LatencyAt(cmp.Or(percentile, 99)).Seconds() * 1000,
		decisive:   summary.BacklogGrowth > 0.25 || summary.Success < 0.75,
	}
	switch g := summary.Generator; {
	case summary.InvalidAccepted > 0:
		step.Why = fmt.Sprintf("the target accepted %d forged or stale requests", summary.InvalidAccepted)
	case slo.Met && summary.BacklogGrowth <= mostGrowth:
		// The generator's lag is part of the latency, so it cannot cause a pass.
		step.Passed, step.Blame = true, ""
	case g.Saturated:
		step.Blame, step.Why = Generator, "the generator was the limit: "+g.Reason
	case g.WorkerBound:
		step.Blame, step.Why = Generator, "requests waited for a worker while the target had no queue; raise -max-workers"
	case slo.Doubtful:
		step.Blame, step.Why = Generator, "the generator's own lag is enough to miss "+strings.Join(slo.Missed, ", ")
	case slo.Met:
		step.Why = fmt.Sprintf("built up a queue of %.0f ms a second", 1000*summary.BacklogGrowth)
	default:
		step.Why = "missed " + strings.Join(slo.Missed, ", ") + commonestError(summary)
	}
	return step
}

func commonestError(s *loadgen.Summary) string {
	if len(s.Errors) == 0 {
		return ""
	}
	messages := slices.Sorted(maps.Keys(s.Errors))
	return "; mostly " + slices.MaxFunc(messages, func(a, b string) int { return cmp.Compare(s.Errors[a], s.Errors[b]) })
}

// drain sends single requests until one is answered as quickly as before the
// overload. The target may still be working on some that timed out.
func (s *search) drain(ctx context.Context) error {
	const pause = 50 * time.Millisecond
	last := time.Duration(math.MaxInt64)
	for start := time.Now(); time.Since(start) < longestToDrain; {
		probe, err := s.Load(ctx, perSecond(1), pause)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		latency := probe.LatencyAt(100)
		if probe.Timeouts == 0 && (latency < 2*s.idle+5*time.Millisecond || latency >= last) {
			break // quick again, or no longer getting quicker
		}
		last = latency
	}
	return nil
}
