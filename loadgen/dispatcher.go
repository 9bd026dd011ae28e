package loadgen

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"time"
)

// A ticket is a request that is to be sent now. Times count from the start.
type ticket struct {
	seq    uint64
	target *target
	due    time.Duration
	// ready is when the request could first be sent: due, or later if every
	// worker was waiting for the target. Any delay after it is our own.
	ready time.Duration
}

// backlogGrace is how long after the end of an attack late requests still go out.
const backlogGrace = 2 * time.Second

// forever leaves room for arithmetic.
const forever = math.MaxInt64 / 2

// longestSleep is how long a stop may go unnoticed.
const longestSleep = 50 * time.Millisecond

// A dispatcher hands out tickets as they fall due and workers are free. A
// backlog is only a position in the schedule, so it takes no memory.
type dispatcher struct {
	run      *run
	ctx      context.Context // lives no longer than Attack.Run
	slots    chan struct{}   // holds a token for each request in flight
	schedule schedule        // nil if unpaced
	closing  *time.Timer     // fires when the backlog is given up
	deadline time.Duration

	mu      sync.Mutex // guards the rest
	sleeper *sleeper
	seq     uint64
	now     time.Duration // the clock, read as seldom as possible
	freed   time.Duration // when a wait for a worker last ended
	lastDue time.Duration
	stopped time.Duration // when the end of ctx was noticed
	ended   bool
}

func newDispatcher(ctx context.Context, r *run) *dispatcher {
	d := &dispatcher{
		run: r, ctx: ctx, sleeper: newSleeper(), freed: r.late, deadline: forever,
		slots: make(chan struct{}, r.maxWorkers()),
	}
	if !r.unpaced() {
		if d.schedule = newSchedule(r.Pacer, r.Duration); r.Shard.valid() {
			d.schedule = r.Shard.take(d.schedule)
		}
	}
	if r.Duration > 0 {
		if d.deadline = r.Duration; d.schedule != nil {
			d.deadline += backlogGrace
		}
	}
	d.closing = time.NewTimer(d.deadline - r.elapsed())
	return d
}

func (d *dispatcher) close() {
	d.closing.Stop()
	d.sleeper.close()
}

// next waits for the next request and a worker to send it. Requests that are
// too late to be worth sending are recorded on the way.
func (d *dispatcher) next() (ticket, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for !d.ended {
		t, ok := d.nextDue()
		if d.ended = !ok; d.ended {
			break
		}
		sendable := d.acquire(&t)
		if d.schedule == nil {
			if d.ended = !sendable; d.ended {
				break
			}
			t.due, t.ready = d.now, d.now
		}
		d.seq, d.lastDue = d.seq+1, t.due
		if sendable {
			return t, true
		}
		d.run.record(&outcome{ticket: t, unsent: true, done: max(t.ready, d.givenUp())})
	}
	return ticket{}, false
}

func (d *dispatcher) nextDue() (t ticket, ok bool) {
	if t.seq, ok = d.seq, true; d.schedule != nil {
		t.due, ok = d.schedule()
	}
	if !ok || !d.waitUntil(t.due) {
		return t, false
	}
	var err error
	if t.target, err = d.run.Targets.at(d.ctx, t.seq); err != nil && !errors.Is(err, errNoMoreTargets) {
		d.run.fail(err)
	}
	if d.run.Targets.read != nil { // that may have waited
		d.now = d.run.elapsed()
	}
	return t, err == nil
}

// waitUntil reports false if the attack was stopped before due. What fell due
// while the stop went unnoticed is no backlog, and does not count.
func (d *dispatcher) waitUntil(due time.Duration) bool {
	for d.stopped == 0 {
		d.now = d.run.elapsed()
		wait := due - d.now
		switch {
		case d.ctx.Err() != nil:
			d.stopped = max(d.now, 1)
		case wait <= 0:
			return true
		default:
			d.sleeper.sleep(min(wait, longestSleep))
		}
	}
	return due < d.stopped-longestSleep && d.schedule != nil
}

// acquire takes a worker for t, unless t is or becomes too late to send.
func (d *dispatcher) acquire(t *ticket) bool {
	t.ready = max(t.due, d.freed)
	if d.stopped > 0 || d.tooLate(t, d.now) {
		return false
	}
	select {
	case d.slots <- struct{}{}:
		return true
	default:
	}
	got := false
	select {
	case d.slots <- struct{}{}:
		got = true
	case <-d.closing.C:
	case <-d.ctx.Done():
	}
	d.now = d.run.elapsed()
	d.freed, t.ready = d.now, d.now
	if got && d.tooLate(t, d.freed) {
		d.release()
		return false
	}
	return got
}

func (d *dispatcher) tooLate(t *ticket, now time.Duration) bool {
	timeout := d.run.timeout()
	// What fell due before a late start would otherwise hit the target in one burst.
	return now >= d.deadline || d.schedule != nil && t.due < d.run.late || d.schedule != nil && timeout > 0 && now-t.due > timeout
}

// givenUp is the time up to which an unsent request has waited.
func (d *dispatcher) givenUp() time.Duration {
	return min(cmp.Or(d.stopped, d.run.elapsed()), d.deadline)
}

func (d *dispatcher) release() { <-d.slots }

// sendingTime is the stretch of the schedule that the attack covered.
func (d *dispatcher) sendingTime() time.Duration {
	if d.seq < 2 || d.run.Shard.valid() {
		return cmp.Or(d.stopped, d.run.Duration, d.run.elapsed())
	}
	return coveredBy(d.lastDue, d.seq)
}

// coveredBy adds to the span of n requests the interval of the last.
func coveredBy(span time.Duration, n uint64) time.Duration {
	return span + span/time.Duration(max(n-1, 1))
}
