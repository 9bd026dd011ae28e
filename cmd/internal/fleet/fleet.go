package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen"
)

// Options are common to the schedulers.
type Options struct {
	Workers int
	CPUs    int      // for each; zero leaves it to the scheduler
	Binary  string   // sigbench on the workers
	Args    []string // for srun or kubectl
	// StartDelay is the time from giving an order to its start; zero suits the scheduler.
	StartDelay time.Duration
	Brief      *Brief
	// Say gets what the scheduler and the workers have to say.
	Say func(string)
}

// A Fleet is workers under one scheduler. It must be closed.
type Fleet struct {
	scheduler scheduler
	options   Options
	steps     int    // the orders given so far
	nextSeq   uint64 // the first {{seq}} that none of them can have used
}

// Close ends the workers.
func (f *Fleet) Close() error { return f.scheduler.close() }

// ErrIncomplete is the cause when a worker's results are lacking.
var ErrIncomplete = errors.New("the fleet is incomplete")

// order has every worker carry out o, and returns a result or nil for each.
func (f *Fleet) order(ctx context.Context, o Order) ([]*result, error) {
	f.steps++
	o.Step = f.steps
	o.Workers = f.options.Workers
	results, err := f.scheduler.execute(ctx, o)
	for i, r := range results {
		if r != nil && r.Error != "" {
			f.options.Say(fmt.Sprintf("worker %d on %s: %s", i, r.Node, r.Error))
		}
	}
	return results, err
}

// Attack shares a rate out, or the stages of the brief. A shard that is lost is named in the summary's problems.
func (f *Fleet) Attack(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
	results, err := f.order(ctx, Order{Freq: rate.Freq, Per: rate.Per, Duration: duration, FirstSeq: f.nextSeq})
	if rate.Freq > 0 { // as in every step of a search
		f.nextSeq += uint64(math.Ceil(rate.Rate(0) * duration.Seconds()))
	}
	var merger loadgen.Merger
	for _, r := range results {
		if r == nil || r.Summary == nil {
			continue
		}
		errMerge := merger.Add(r.Summary)
		err = cmp.Or(err, errMerge)
	}
	s := merger.Summary()
	if s == nil {
		err = cmp.Or(err, ctx.Err(), errors.New("no worker gave a result"))
	}
	return s, err
}

// Load is Attack for a capacity search, which cannot go on without a shard or with
// skewed clocks. A shard that is merely late fails that one step.
func (f *Fleet) Load(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
	s, err := f.Attack(ctx, rate, duration)
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	problems := strings.Join(s.Problems, "; ")
	lacksShard := len(s.Shards) < f.options.Workers
	isSkewed := strings.Contains(problems, "clock skew")
	if lacksShard || isSkewed {
		return nil, fmt.Errorf("%w: %s", ErrIncomplete, problems)
	}
	if problems != "" {
		s.Generator.Saturated = true
		s.Generator.Reason = strings.TrimSuffix(problems+"; "+s.Generator.Reason, "; ")
	}
	return s, nil
}
