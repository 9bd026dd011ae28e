package loadgen

import (
	"context"
	"errors"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// A feed reads lazy targets ahead of their turn. It has its own goroutine, as a
// read from a pipe cannot be interrupted.
type feed struct {
	targets chan fedTarget // the last has an error, if only unsigned.ErrNoMore
	started chan struct{}  // closed once there is a first
}

type fedTarget struct {
	target *unsigned.Target
	err    error
}

// readAhead is enough to cover a burst, and little memory even with large bodies.
const readAhead = 64

func startFeed(ctx context.Context, read func() (*unsigned.Target, error)) *feed {
	f := &feed{targets: make(chan fedTarget, readAhead), started: make(chan struct{})}
	go f.fill(ctx, read)
	return f
}

func (f *feed) fill(ctx context.Context, read func() (*unsigned.Target, error)) {
	for first := true; ; first = false {
		t, err := read()
		select {
		case f.targets <- fedTarget{target: t, err: err}:
		case <-ctx.Done():
			return
		}
		if first {
			close(f.started)
		}
		if err != nil {
			return
		}
	}
}

// longestHeadStart is how long an attack that must end on time waits for the
// program that writes its lazy targets to get going.
const longestHeadStart = 200 * time.Millisecond

func (r *run) awaitFirstTarget(ctx context.Context) {
	if !r.StartAt.IsZero() {
		return
	}
	var impatient <-chan time.Time
	if r.Duration > 0 {
		impatient = time.After(longestHeadStart)
	}
	select {
	case <-r.feed.started:
	case <-impatient:
	case <-ctx.Done():
	}
}

// takeLazy gives t the next lazy target, if one comes before the end.
func (d *dispatcher) takeLazy(t *ticket) bool {
	var next fedTarget
	select {
	case next = <-d.run.feed.targets:
	default:
		next = d.awaitLazy(t)
	}
	switch {
	case errors.Is(next.err, unsigned.ErrNoMore):
		d.ranDry = true
		return false
	case next.err != nil:
		d.run.fail(next.err)
		return false
	case next.target == nil:
		return false
	}
	t.target = next.target
	d.run.warner.about(t.target.Source, t.target.Notes...)
	return true
}

// awaitLazy puts t off by as long as it waits. It returns the zero value if the
// attack ends first.
func (d *dispatcher) awaitLazy(t *ticket) (next fedTarget) {
	untilEnd := d.end() - d.now
	// After the end, a backlog still gets the moment that it takes to read a target.
	moment := min(d.end()-t.due, longestSleep)
	timer := time.NewTimer(max(untilEnd, moment))
	defer timer.Stop()
	select {
	case next = <-d.run.feed.targets:
	case <-timer.C:
	case <-d.ctx.Done():
	}
	since := d.now
	d.now = d.run.elapsed()
	if next.err == nil { // a wait for the end of the input kept no request back
		waited := min(d.now-since, d.end()-t.due)
		d.inputStall += waited
		t.due += waited
	}
	return next
}
