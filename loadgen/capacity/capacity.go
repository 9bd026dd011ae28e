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
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen"
)

// A Load sends requests at a rate for some time.
type Load func(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error)

// Attacking returns the Load that runs a, whatever its own pacer and length.
// Its {{seq}} goes on from one step to the next.
func Attacking(a loadgen.Attack) Load {
	return func(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
		a.Pacer = rate
		a.Duration = duration
		a.Requests = 0
		s, err := a.Run(ctx)
		if s != nil {
			a.FirstSeq += s.Requests * uint64(max(a.Shard.Count, 1))
		}
		return s, err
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
	// defaultStep is long enough to show a queue building, and keeps a search to a minute or two.
	defaultStep = 2 * time.Second
	// defaultStart, in requests a second, harms no target and is few doublings from most limits.
	defaultStart = 50
	// lowestRate is where halving gives up, since a slower step would hold next to no request.
	lowestRate = 1
)

// errHopeless ends a search in which no rate can pass.
var errHopeless = errors.New("no rate can meet the SLO")

// Run searches. If it breaks off, the Result has the steps so far and no capacity.
func (o Search) Run(ctx context.Context) (*Result, error) {
	s := &search{Search: o, hasWorked: map[string]bool{}}
	s.Step = cmp.Or(o.Step, defaultStep)
	s.MaxRate = min(cmp.Or(o.MaxRate, loadgen.MaxRate), loadgen.MaxRate)
	rate := min(cmp.Or(o.StartRate, defaultStart), s.MaxRate)
	rateIsPositive := rate > 0 // which NaN is not
	if s.Load == nil || s.SLO.String() == "" || s.Step < 0 || !rateIsPositive {
		return nil, errors.New("a search needs a load, an SLO, and a positive step and rate")
	}
	switch err := s.find(ctx, rate); {
	case errors.Is(err, errHopeless):
		s.LimitedBy = s.lastStep().Blame
		s.Why = s.lastStep().Why
	case err != nil:
		return &s.Result, err
	default:
		s.LimitedBy = cmp.Or(s.over.Blame, MaxRate)
		s.Why = s.over.Why
	}
	return &s.Result, nil
}
