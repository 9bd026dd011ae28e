package loadgen

import (
	"maps"
	"math"
	"slices"
	"time"
)

// A Snapshot is an attack so far.
type Snapshot struct {
	Elapsed time.Duration
	Counts
	Latency Percentiles
	Error   string // the commonest, if there is any
}

// progressInterval is often enough for a status line to look alive.
const progressInterval = 250 * time.Millisecond

// reportProgress calls Progress and Watch until stop is called, and never after stop has returned.
func (r *run) reportProgress() (stop func()) {
	if r.Progress == nil && r.Watch == nil {
		return func() {}
	}
	done := make(chan struct{})
	go func() {
		tick := time.Tick(progressInterval)
		for {
			select {
			case done <- struct{}{}:
				return
			case <-tick:
				r.report(r.snapshot())
			}
		}
	}()
	return func() { <-done }
}

func (r *run) report(s Snapshot) {
	if r.Progress != nil {
		r.Progress(s.Elapsed, s.Counts, time.Duration(math.Round(s.Latency.P99*float64(time.Millisecond))))
	}
	if r.Watch != nil {
		r.Watch(s)
	}
}

func (r *run) snapshot() Snapshot {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Snapshot{Elapsed: r.elapsed(), Counts: r.tally.counts, Latency: r.tally.Latency.percentiles()}
	for _, message := range slices.Sorted(maps.Keys(r.tally.errors)) {
		if r.tally.errors[message] > r.tally.errors[s.Error] {
			s.Error = message
		}
	}
	return s
}
