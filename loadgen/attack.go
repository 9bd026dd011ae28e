// Package loadgen sends signed requests at a set rate and reports what it saw.
//
// Each request is signed as it is sent, so a long attack never goes stale. Each
// is timed from when it was due: a generator that starts the clock when it gets
// round to sending hides every stall behind the few requests that were already
// under way. And the generator watches itself, because once it cannot keep up,
// the latencies are its own and not the target's.
package loadgen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/core"
)

// DefaultMaxWorkers bounds the requests in flight, and so the memory, however
// slow the target is.
const DefaultMaxWorkers = 4096

// MaxRate is the highest constant rate that can be asked for, in requests a second.
const MaxRate = 10_000_000

// An Engine is what sends the requests.
type Engine uint8

const (
	// Vegeta is vegeta on net/http, with HTTP/2, proxies and redirects.
	Vegeta Engine = iota
	// Fast is HTTP/1.1 alone, at a fraction of the CPU time.
	Fast
)

func (e Engine) String() string { return map[Engine]string{Vegeta: "vegeta", Fast: "fast"}[e] }

// An Attack is a load to send. Targets and Pacer are required.
type Attack struct {
	Name    string
	Targets *Targets
	// Pacer sets the schedule. A zero vegeta.Rate sends as fast as MaxWorkers allow.
	Pacer    vegeta.Pacer
	Duration time.Duration // zero means until the context or the targets end
	StartAt  time.Time     // zero means now
	Shard    Shard

	Scheme core.Scheme // Auto sends the requests unsigned
	Keys   []*core.Key // used in rotation
	Allow  core.Switch
	// Invalid is the share of requests, 0 to 1, that are forged or stale. They
	// count as a success only if the first status that they get is a refusal.
	Invalid float64

	Engine     Engine
	Workers    int           // at the start; more are added as needed
	MaxWorkers int           // zero means DefaultMaxWorkers, or Workers if that is more
	Timeout    time.Duration // zero means 30 s, and a negative value none
	Client     Client

	// Results, if set, gets every result, timed from when it was due. It is
	// called by one goroutine at a time and must not keep its argument.
	Results vegeta.Encoder
	// Progress, if set, gets the counts so far a few times a second.
	Progress func(elapsed time.Duration, counts Counts, p99 time.Duration)
	// Warn, if set, is told what of the targets is not sent as it was written,
	// such as a header that signing replaces. Check and Run say each thing once.
	Warn func(message string)
}

// Check returns the error, if any, with which Run would refuse to start.
func (a *Attack) Check() error {
	_, err := a.prepare()
	return err
}

func (a *Attack) prepare() (*run, error) {
	if err := a.checkSettings(); err != nil {
		return nil, err
	}
	r := &run{Attack: a, mix: newMix(a), warner: warner{a.Warn, map[string]bool{}}}
	return r, r.newReviewer().reviewAll(&r.warner)
}

func (r *run) newReviewer() *reviewer { return &reviewer{Attack: r.Attack, mix: r.mix} }

func (a *Attack) checkSettings() error {
	rate, constant := a.Pacer.(vegeta.Rate)
	switch {
	case a.Targets == nil || a.Pacer == nil:
		return errors.New("an attack needs targets and a pacer")
	case a.Duration < 0 || a.Workers < 0 || a.MaxWorkers < 0 || rate.Freq < 0 || rate.Per < 0:
		return errors.New("the rate, the duration and the number of workers cannot be negative")
	case a.Shard != Shard{} && !a.Shard.valid():
		return fmt.Errorf("a shard's index must be from 0 to below its count, which is at most %d", MaxShards)
	case a.unpaced() && a.MaxWorkers == 0:
		return errors.New("-rate=0 needs -max-workers")
	case constant && !a.unpaced() && rate.Rate(0) > MaxRate:
		return fmt.Errorf("the rate is above the limit of %d a second", MaxRate)
	case !(a.Invalid >= 0 && a.Invalid <= 1):
		return errors.New("the share of invalid requests must be between 0% and 100%")
	case a.Scheme == core.Auto && a.Invalid > 0:
		return errors.New("unsigned requests cannot be forged; invalid requests need a scheme")
	case a.Scheme != core.Auto && len(a.Keys) == 0:
		return errors.New("signing needs a key")
	case !httpguts.ValidHeaderFieldValue(a.Name):
		return errors.New("the name has a control character, and is sent in a header")
	case a.Engine == Fast:
		return a.checkFast()
	}
	return nil
}

func (a *Attack) unpaced() bool {
	rate, constant := a.Pacer.(vegeta.Rate)
	return constant && (rate.Freq == 0 || rate.Per == 0)
}

func (a *Attack) timeout() time.Duration { return max(cmp.Or(a.Timeout, vegeta.DefaultTimeout), 0) }

// A run is an attack under way. An engine takes tickets from next, hands each
// back to record, and then releases its worker.
type run struct {
	*Attack
	began time.Time
	late  time.Duration // by which StartAt was missed
	*dispatcher
	mix    *mix
	feed   *feed // nil unless the targets are lazy
	warner warner
	abort  context.CancelCauseFunc

	mu          sync.Mutex // guards the rest
	tally       *tally
	outputStall time.Duration // spent in calls of Results that blocked
	err         error
}

// Run sends the load and waits for the last answer. When ctx is done it stops
// sending, waits likewise, and summarises what there is. If the attack breaks
// off, it returns a summary as well as the error.
func (a *Attack) Run(ctx context.Context) (*Summary, error) {
	r, err := a.prepare()
	if err != nil {
		return nil, err
	}
	ctx, r.abort = context.WithCancelCause(ctx)
	defer r.abort(nil)
	r.tally = newTally(a.StartAt, a.Duration)
	if a.Targets.lazy() {
		r.feed = startFeed(ctx, r.newReviewer().reviewLazily)
		r.awaitFirstTarget(ctx)
	}
	r.began, r.late, err = a.awaitStart(ctx)
	if err != nil {
		return nil, err
	}
	watch := startWatch()
	if a.StartAt.IsZero() {
		r.began = time.Now()
		r.tally.start = r.began
	}
	r.dispatcher = newDispatcher(ctx, r)
	defer r.close()
	stopReporting := r.reportProgress()
	if a.Engine == Fast {
		runFast(r)
	} else {
		runVegeta(r)
	}
	stopReporting()
	return r.summarize(watch.stop(), context.Cause(ctx) != nil), r.err
}

func (r *run) reportProgress() (stop func()) {
	if r.Progress == nil {
		return func() {}
	}
	done := make(chan struct{})
	go func() {
		for tick := time.Tick(250 * time.Millisecond); ; {
			select {
			case done <- struct{}{}:
				return
			case <-tick:
				r.mu.Lock()
				counts, p99 := r.tally.counts, r.tally.Latency.at(99)
				r.mu.Unlock()
				r.Progress(r.elapsed(), counts, p99)
			}
		}
	}()
	return func() { <-done }
}

// maxWorkers is the most requests in flight.
func (a *Attack) maxWorkers() int {
	if a.connectionsCapWorkers() {
		return a.Client.MaxConnections
	}
	return a.workerLimit()
}

func (a *Attack) workerLimit() int { return cmp.Or(a.MaxWorkers, max(a.Workers, DefaultMaxWorkers)) }

// connectionsCapWorkers can hold in the fast engine, where each request in
// flight has a connection of its own and all go to one host.
func (a *Attack) connectionsCapWorkers() bool {
	return a.Engine == Fast && a.Client.MaxConnections > 0 && a.Client.MaxConnections <= a.workerLimit()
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

func (r *run) record(o *outcome) {
	o.judge()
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
	s.Name, s.Scheme, s.Engine, s.Interrupted = r.Name, "none", r.Engine.String(), interrupted
	if r.Scheme != core.Auto {
		s.Scheme = r.Scheme.String()
	}
	used.input, used.output = r.inputStall, r.outputStall
	s.Generator = r.judgeGenerator(used, s)
	if r.Shard.valid() || r.late > 0 {
		s.Shards = []ShardReport{{
			Shard:       cmp.Or(r.Shard, Shard{0, 1}),
			Start:       s.Start,
			LateSeconds: r.late.Seconds(),
			Interrupted: interrupted,
			Saturated:   s.Generator.Saturated,
		}}
		s.Problems = shardProblems(s.Shards, false)
	}
	return s
}
