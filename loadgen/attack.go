// Package loadgen sends signed requests at a set rate and reports what it saw.
//
// Each request is signed as it is sent, so a long attack never goes stale. Each
// is timed from when it was due: a generator that starts the clock when it gets
// round to sending hides every stall behind the few requests that were already
// under way. And the generator watches itself, because once it cannot keep up,
// the latencies are its own and not the target's.
//
// Fill in an [Attack] with [Targets] and run it. The [Summary] has the figures, and
// [Summary.Verdict] says what to make of them. A [Merger] adds up the summaries of
// shards, and [ReadResults] makes one from a result file.
package loadgen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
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

// String returns "vegeta" or "fast".
func (e Engine) String() string {
	switch e {
	case Vegeta:
		return "vegeta"
	case Fast:
		return "fast"
	}
	return ""
}

// An Attack is a load to send. Targets and Pacer are required.
type Attack struct {
	Name    string
	Targets *Targets
	// Pacer sets the schedule, and may be [Stages]. A zero vegeta.Rate sends as fast as MaxWorkers allow.
	Pacer    vegeta.Pacer
	Duration time.Duration // zero means until the context or the targets end
	StartAt  time.Time     // zero means now
	Shard    Shard
	// Requests, unless it is zero, ends the attack after so many, of all shards together.
	Requests uint64
	// FirstSeq is the {{seq}} of the first request of the first shard.
	FirstSeq uint64
	Expect   Expectation

	Scheme core.Scheme // Auto sends the requests unsigned
	Keys   []*core.Key // used in rotation, unless the Data of the Targets names them
	Allow  core.Switch
	// Settings and Lifetime are those of a [core.Signer].
	Settings *core.Settings
	Lifetime time.Duration
	// Invalid is the share of requests, 0 to 1, that are forged or stale, or all
	// forged if the scheme signs no time. They count as a success only if the
	// first status that they get is a refusal.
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
	// Watch is Progress with more figures.
	Watch func(Snapshot)
	// Warn, if set, is told what of the targets is not sent as it was written,
	// such as a header that signing replaces. Check and Run say each thing once.
	Warn func(message string)
}

// Check returns the error, if any, with which Run would refuse to start.
func (a *Attack) Check() error {
	_, err := a.prepare()
	return err
}

// Run sends the load and waits for the last answer. When ctx is done it stops
// sending, waits likewise, and summarises what there is. If the attack breaks
// off, it returns a summary as well as the error.
func (a *Attack) Run(ctx context.Context) (*Summary, error) {
	r, err := a.prepare()
	if err != nil {
		return nil, err
	}
	return r.execute(ctx)
}

func (a *Attack) prepare() (*run, error) {
	if err := cmp.Or(a.checkSettings(), a.checkStages(), a.Expect.check()); err != nil {
		return nil, err
	}
	if err := a.checkSigning(); err != nil {
		return nil, err
	}
	r := &run{
		Attack: a.endingWithStages(),
		mix:    newMix(a),
		covers: coverageOf(a),
		echoes: echoMarksOf(a),
		warner: newWarner(a.Warn),
	}
	var err error
	if r.mix.keyOfRow, err = a.Targets.keys.among(a.signingKeys()); err != nil {
		return nil, err
	}
	if r.mix.forgedOnly {
		r.warner.about(a.Scheme.String(), "signs no time, so every invalid request is a forged one")
	}
	err = r.newReviewer().reviewAll(&r.warner)
	return r, err
}

func (a *Attack) signingKeys() []*core.Key {
	if a.Scheme == core.Auto {
		return nil
	}
	return a.Keys
}

// stages is nil with any other pacer.
func (a *Attack) stages() Stages {
	stages, _ := a.Pacer.(Stages)
	return stages
}

// endingWithStages returns an attack like a, whose Duration is no longer than its stages.
func (a *Attack) endingWithStages() *Attack {
	length := a.stages().Duration()
	if length == 0 {
		return a
	}
	ending := *a
	ending.Duration = min(cmp.Or(a.Duration, length), length)
	return &ending
}

func (a *Attack) checkStages() error {
	if stages, ok := a.Pacer.(Stages); ok {
		return stages.check()
	}
	return nil
}

func (a *Attack) checkSigning() error {
	hasSettings := a.Settings != nil && !reflect.ValueOf(*a.Settings).IsZero()
	switch {
	case a.Scheme == core.Auto && (hasSettings || a.Lifetime != 0):
		return errors.New("unsigned requests have no use for settings or a lifetime")
	case a.Scheme == core.Auto:
		return nil
	case a.Lifetime != 0 && a.Lifetime < time.Second:
		return errors.New("the lifetime must be at least a second")
	case a.Invalid > 0 && a.Lifetime > longestStaleLifetime:
		return errors.New("with a lifetime of over 50 years, no request can be made stale")
	}
	signer := core.Signer{Scheme: a.Scheme, Settings: a.Settings}
	return signer.Check(a.Keys...)
}

func (a *Attack) checkSettings() error {
	rate, constant := a.Pacer.(vegeta.Rate)
	invalidIsShare := a.Invalid >= 0 && a.Invalid <= 1 // which NaN is not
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
	case !invalidIsShare:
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

// unpaced reports whether there is no schedule, so that each answer makes the next request due.
func (a *Attack) unpaced() bool {
	rate, constant := a.Pacer.(vegeta.Rate)
	return constant && (rate.Freq == 0 || rate.Per == 0)
}

// timeout returns zero if there is none.
func (a *Attack) timeout() time.Duration { return max(cmp.Or(a.Timeout, vegeta.DefaultTimeout), 0) }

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
