package loadgen

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/sigbench/sigbench/core"
)

// A run is an attack under way. An engine takes tickets from next, hands each
// back to record, and then releases its worker.
type run struct {
	*Attack
	began time.Time
	late  time.Duration // by which StartAt was missed
	*dispatcher
	mix    *mix
	covers coverage
	echoes echoMarks
	feed   *feed // nil unless the targets are lazy
	warner warner
	abort  context.CancelCauseFunc

	mu          sync.Mutex // guards the rest
	tally       *tally
	outputStall time.Duration // spent in calls of Results that blocked
	err         error
}

func (r *run) execute(ctx context.Context) (*Summary, error) {
	ctx, r.abort = context.WithCancelCause(ctx)
	defer r.abort(nil)
	r.tally = newTally(r.StartAt, r.Duration)
	r.tally.stages = newByStage(r.stages())
	if r.Targets.lazy() {
		r.feed = startFeed(ctx, r.newReviewer().reviewLazily)
		r.awaitFirstTarget(ctx)
	}
	if err := r.awaitStart(ctx); err != nil {
		return nil, err
	}
	watch := startWatch()
	if r.StartAt.IsZero() { // set last, so that no preparation makes the first request late
		r.began = time.Now()
		r.tally.start = r.began
	}
	r.dispatcher = newDispatcher(ctx, r)
	defer r.close()

	stopReporting := r.reportProgress()
	if r.Engine == Fast {
		runFast(r)
	} else {
		runVegeta(r)
	}
	stopReporting()

	used := watch.stop()
	interrupted := context.Cause(ctx) != nil
	return r.summarize(used, interrupted), r.err
}

const (
	// wakeEarly leaves the last stretch before the start to the dispatcher, whose timer is finer.
	wakeEarly = 20 * time.Millisecond
	// A start that is further back than this is more likely a wrong date or zone than a slow machine.
	latestStart = time.Hour
	// latestEndlessStart is less, since without a duration nothing bounds what was missed.
	latestEndlessStart = time.Minute
)

// awaitStart waits for StartAt, if there is one. It sets r.began to that
// time on this process's monotonic clock, and r.late if it has been missed.
func (r *run) awaitStart(ctx context.Context) error {
	if r.StartAt.IsZero() {
		return nil
	}
	select {
	case <-time.After(time.Until(r.StartAt) - wakeEarly):
	case <-ctx.Done():
		return ctx.Err()
	}
	now := time.Now()
	late := now.Sub(r.StartAt.Round(0)) // by the wall clock, which shards have in common
	endless := r.Duration == 0
	if late > latestStart || endless && late > latestEndlessStart {
		return fmt.Errorf("the start time was %v ago; check its date and zone", late.Round(time.Second))
	}
	r.began = now.Add(-late)
	if late >= tolerance {
		r.late = late
	}
	return nil
}

func (r *run) elapsed() time.Duration { return time.Since(r.began) }

// fail breaks the attack off.
func (r *run) fail(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.err = cmp.Or(r.err, err)
	r.abort(err)
}

// blockedWrite is far longer than it takes to encode a result into a buffer.
const blockedWrite = 2 * time.Millisecond

// record judges an outcome, counts it and passes it on to Results.
func (r *run) record(o *outcome) {
	isAnswered := !o.unsent && o.result.Code != 0
	if o.kind == valid && isAnswered {
		r.Expect.judge(o)
	}
	o.judge()
	if r.echoes != nil && r.Scheme != core.Auto {
		_, key := r.mix.signer(&o.ticket)
		r.echoes.leaveOutEchoes(&o.result, key)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tally.add(o)
	if r.Results == nil || r.err != nil {
		return
	}
	before := r.elapsed()
	err := r.Results(o.asResult(r.began, r.Name))
	if took := r.elapsed() - before; took > blockedWrite {
		r.outputStall += took
	}
	if err != nil {
		r.err = fmt.Errorf("writing results: %w", err)
		r.abort(r.err)
	}
}

func (r *run) summarize(used usage, interrupted bool) *Summary {
	s := r.tally.summary(r.sendingTime())
	s.Name = r.Name
	s.Engine = r.Engine.String()
	s.Interrupted = interrupted
	s.Answers = r.quoteRefusals()
	s.ForgedOnly = r.mix.forgedOnly
	s.Scheme = "none"
	if r.Scheme != core.Auto {
		s.Scheme = r.Scheme.String()
	}
	used.input = r.inputStall
	used.output = r.outputStall
	s.Generator = r.judgeGenerator(used, s)
	if r.Shard.valid() || r.late > 0 {
		s.Shards = []ShardReport{{
			Shard:       cmp.Or(r.Shard, Shard{Index: 0, Count: 1}),
			Start:       s.Start,
			LateSeconds: r.late.Seconds(),
			Interrupted: interrupted,
			Saturated:   s.Generator.Saturated,
		}}
		s.Problems = shardProblems(s.Shards, oneShard)
	}
	return s
}
