package loadgen

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// A Station is a part of a simulated server, with a queue of its own.
type Station struct {
	Slots   int // zero means no limit
	Service time.Duration
	Random  bool // the service time is exponential
	free    []time.Duration
}

// serve returns when a request that arrives at a time is done.
func (s *Station) serve(rng *rand.Rand, at time.Duration) time.Duration {
	service := s.Service
	if s.Random {
		service = time.Duration(rng.ExpFloat64() * float64(service))
	}
	if s.Slots == 0 {
		return at + service
	}
	if s.free == nil {
		s.free = make([]time.Duration, s.Slots)
	}
	slot := slices.Index(s.free, slices.Min(s.free))
	s.free[slot] = max(s.free[slot], at) + service
	return s.free[slot]
}

// A Visit is where a request goes.
type Visit struct {
	Path    string
	Forged  bool
	Station *Station // nil answers at once
}

// A Simulation is a generator and a server on a clock of their own. Its outcomes go
// through the real tally. The server's queues last from one load to the next.
type Simulation struct {
	Rand    *rand.Rand
	Visit   func(seq int) Visit
	Network time.Duration // added to every answer
	Jitter  time.Duration // the mean of a random delay on top of that
	Timeout time.Duration // zero means none
	Workers int           // zero means no limit
	Shards  int           // zero means one
	// The whole machine stands still for Stall, once in every StallEvery.
	Stall, StallEvery time.Duration

	now time.Duration
}

// afterStall returns when something that is due at a time can happen.
func (s *Simulation) afterStall(at time.Duration) time.Duration {
	if s.Stall == 0 || at%s.StallEvery < s.StallEvery-s.Stall {
		return at
	}
	return at - at%s.StallEvery + s.StallEvery
}

// send returns the outcome of a request for which a worker is free at ready.
func (s *Simulation) send(seq int, due, ready time.Duration) *outcome {
	jitter := cmp.Or(s.Jitter, 200*time.Microsecond)
	visit := s.Visit(seq)
	o := &outcome{success: true}
	o.due = due
	o.ready = ready
	o.target = &unsigned.Target{Target: vegeta.Target{Method: "GET", URL: "http://simulated" + visit.Path}}
	if visit.Forged {
		o.kind = forged
	}
	sent := s.afterStall(s.now + ready)
	done := sent
	if visit.Station != nil {
		done = visit.Station.serve(s.Rand, sent)
	}
	done = s.afterStall(done + s.Network + time.Duration(s.Rand.ExpFloat64()*float64(jitter)))
	if s.Timeout > 0 && done-sent > s.Timeout {
		done = sent + s.Timeout
		o.success = false
		o.result.Error = "timeout"
	}
	o.sent = sent - s.now
	o.done = done - s.now
	return o
}

// Load is a capacity.Load.
func (s *Simulation) Load(_ context.Context, rate vegeta.Rate, length time.Duration) (*Summary, error) {
	tallies := make([]*tally, cmp.Or(s.Shards, 1))
	for i := range tallies {
		tallies[i] = newTally(time.Unix(0, 0).Add(s.now), length)
	}
	workers := make([]time.Duration, s.Workers)
	end := length
	for seq := 0; ; seq++ {
		due := time.Duration(float64(seq) / rate.Rate(0) * float64(time.Second))
		if due >= length {
			break
		}
		ready := due
		worker := -1
		if s.Workers > 0 {
			worker = slices.Index(workers, slices.Min(workers))
			ready = max(due, workers[worker])
		}
		o := s.send(seq, due, ready)
		if worker >= 0 {
			workers[worker] = o.done
		}
		end = max(end, o.done)
		tallies[seq%len(tallies)].add(o)
	}
	s.now += end
	if len(tallies) == 1 {
		return tallies[0].summary(length), nil
	}
	var merger Merger
	for _, shard := range tallies {
		if err := merger.Add(shard.summary(length)); err != nil {
			return nil, err
		}
	}
	return merger.Summary(), nil
}
