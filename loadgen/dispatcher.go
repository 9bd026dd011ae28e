package loadgen

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/sleep"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// A ticket is a request that is to be sent now. Times count from the start.
type ticket struct {
	seq    uint64 // among those of this shard
	number uint64 // its {{seq}}, which no other shard has
	target *unsigned.Target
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
	sleeper *sleep.Sleeper
	seq     uint64
	now     time.Duration // the clock, read as seldom as possible
	freed   time.Duration // when a wait for a worker last ended
	lastDue time.Duration
	stopped time.Duration // when the end of ctx was noticed; zero until then
	// inputStall is the time spent waiting for lazy targets. A request cannot be
	// due before it exists, so the schedule stands still meanwhile.
	inputStall time.Duration
	ended      bool
	ranDry     bool // it ended with the last of the lazy targets, or of Requests
}

func newDispatcher(ctx context.Context, r *run) *dispatcher {
	d := &dispatcher{
		run:     r,
		ctx:     ctx,
		slots:   make(chan struct{}, r.maxWorkers()),
		sleeper: sleep.New(),
		freed:   r.late,
	}
	d.deadline = d.end()
	if !r.unpaced() {
		d.schedule = newSchedule(r.Pacer, r.Duration)
		d.deadline += backlogGrace
		if r.Shard.valid() {
			d.schedule = r.Shard.take(d.schedule)
		}
	}
	d.closing = time.NewTimer(d.deadline - r.elapsed())
	return d
}

func (d *dispatcher) close() {
	d.closing.Stop()
	d.sleeper.Close()
}

// next waits for the next request and a worker to send it. Requests that are
// too late to be worth sending are recorded on the way.
func (d *dispatcher) next() (ticket, bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for !d.ended {
		t, ok := d.nextDue()
		if !ok {
			break
		}
		sendable := d.acquire(&t)
		if !d.paced() {
			if !sendable { // without a schedule there is no backlog
				break
			}
			t.due, t.ready = d.now, d.now
		}
		d.seq++
		d.lastDue = t.due
		if sendable {
			return t, true
		}
		d.giveUp(t)
	}
	d.ended = true
	return ticket{}, false
}

func (d *dispatcher) paced() bool { return d.schedule != nil }

// nextDue waits until the next request is due, and finds its target.
func (d *dispatcher) nextDue() (ticket, bool) {
	t := ticket{seq: d.seq, number: d.run.FirstSeq + d.place()}
	if d.hasSentAll() {
		d.ranDry = true
		return t, false
	}
	if d.paced() {
		due, ok := d.schedule()
		t.due = due + d.inputStall
		pushedPastEnd := d.inputStall > 0 && t.due >= d.end()
		if !ok || pushedPastEnd {
			return t, false
		}
	}
	if !d.waitUntil(t.due) {
		return t, false
	}
	if d.run.feed != nil {
		ok := d.takeLazy(&t)
		return t, ok
	}
	t.target = d.run.Targets.all[d.run.Targets.at(d.place())]
	return t, true
}

// place is that of the next request in the whole schedule. Shards go by it, or all
// would send the same thing at once.
func (d *dispatcher) place() uint64 {
	return d.seq*uint64(max(d.run.Shard.Count, 1)) + uint64(d.run.Shard.Index)
}

func (d *dispatcher) hasSentAll() bool { return d.run.Requests > 0 && d.place() >= d.run.Requests }

// end is when the last request can fall due.
func (d *dispatcher) end() time.Duration { return min(cmp.Or(d.run.Duration, forever), forever) }

// waitUntil reports false if the attack was stopped before due.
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
			d.sleeper.Sleep(min(wait, longestSleep))
		}
	}
	return d.dueBeforeStop(due) && d.paced()
}

// dueBeforeStop leaves out what fell due while the stop went unnoticed, which is no backlog.
func (d *dispatcher) dueBeforeStop(due time.Duration) bool { return due < d.stopped-longestSleep }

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
	d.freed = d.now
	t.ready = d.now
	if got && d.tooLate(t, d.freed) {
		d.release()
		return false
	}
	return got
}

func (d *dispatcher) tooLate(t *ticket, now time.Duration) bool {
	// What fell due before a late start would otherwise hit the target in one burst.
	missedStart := d.paced() && t.due < d.run.late
	return missedStart || now >= d.lastChance(t)
}

// lastChance is when a request that is still waiting is given up.
func (d *dispatcher) lastChance(t *ticket) time.Duration {
	if timeout := d.run.timeout(); d.paced() && timeout > 0 {
		return min(t.due+min(timeout, forever), d.deadline)
	}
	return d.deadline
}

// release frees the worker of a ticket.
func (d *dispatcher) release() { <-d.slots }

// sendingTime is the stretch of the schedule that the attack covered. At a
// constant rate each request stands for one interval, however few there are.
func (d *dispatcher) sendingTime() time.Duration {
	rate, constant := d.run.Pacer.(vegeta.Rate)
	sharded := d.run.Shard.valid()
	switch {
	case !d.paced() && d.ranDry: // the answers set the pace
		return min(d.run.tally.end, d.end())
	case !d.paced():
		return min(d.now, d.end())
	case constant && !sharded:
		return dueAt(rate, d.seq) + d.inputStall
	case constant && d.hasSentAll():
		return min(dueAt(rate, d.run.Requests)+d.inputStall, d.end())
	case d.run.stages() != nil && !d.ranDry: // however sparse their last requests are
		return min(cmp.Or(d.stopped, d.end()), d.end())
	case d.seq < 2 || sharded && !d.ranDry: // its own requests do not show the stretch
		return cmp.Or(d.stopped, d.run.Duration, d.run.elapsed())
	}
	return coveredBy(d.lastDue, d.seq)
}

// coveredBy adds to the span of n requests the interval of the last.
func coveredBy(span time.Duration, n uint64) time.Duration {
	return span + span/time.Duration(max(n-1, 1))
}
