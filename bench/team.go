package bench

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// A team splits a loop among goroutines. They start together, once all are running,
// and its time lasts until the slowest is done.
type team struct {
	// The members are made beforehand, or a turn of a few requests would show them as allocations.
	members []func()
	errs    []error

	from, to      int
	arrived, left atomic.Int64
	isStarted     atomic.Bool
	done          sync.WaitGroup
	start, end    time.Time
}

func newTeam(size int, work loop) *team {
	t := &team{errs: make([]error, size)}
	for i := range size {
		t.members = append(t.members, func() {
			t.arrive()
			first := t.from / size
			share := (t.to - t.from + i) / size
			t.errs[i] = work(first, first+share)
			t.leave()
		})
	}
	return t
}

func (t *team) run(from, to int) error {
	t.from, t.to = from, to
	t.arrived.Store(0)
	t.left.Store(0)
	t.isStarted.Store(false)
	t.done.Add(len(t.members))
	for _, member := range t.members[1:] {
		go member()
	}
	t.members[0]()
	t.done.Wait()
	return errors.Join(t.errs...)
}

// arrive keeps its core busy, so that those still to come are run on others.
func (t *team) arrive() {
	if t.arrived.Add(1) == int64(len(t.members)) {
		t.start = time.Now()
		t.isStarted.Store(true)
	}
	for !t.isStarted.Load() {
		continue
	}
}

func (t *team) leave() {
	if t.left.Add(1) == int64(len(t.members)) {
		t.end = time.Now()
	}
	t.done.Done()
}
