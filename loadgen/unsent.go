package loadgen

import (
	"cmp"
	"time"
)

// The error of a request that was never sent. A result file tells it by the prefix.
const (
	unsentPrefix       = "never sent: "
	unsentNoWorker     = unsentPrefix + "no worker was free in time"
	unsentNoConnection = unsentPrefix + "none of -max-connections was free in time"
	unsentBehind       = unsentPrefix + "the generator fell behind its schedule"
	unsentBeforeStart  = unsentPrefix + "it was due before the generator had started"
)

// unsentOutcome says how long t waited before it was given up, and for what.
func (d *dispatcher) unsentOutcome(t ticket) *outcome {
	o := &outcome{ticket: t, unsent: true}
	o.done = max(t.ready, min(cmp.Or(d.stopped, d.now), d.deadline))
	mostlyHeld := t.ready-t.due > o.done-t.ready
	switch {
	case t.due < d.run.late:
		o.result.Error = unsentBeforeStart
	case !mostlyHeld:
		o.result.Error = unsentBehind
	case d.run.connectionsCapWorkers():
		o.result.Error = unsentNoConnection
	default:
		o.result.Error = unsentNoWorker
	}
	return o
}

// giveUp records that t was never sent.
func (d *dispatcher) giveUp(t ticket) {
	isOver := d.stopped > 0 || d.now >= d.deadline
	if isOver && d.run.Results == nil && d.run.feed == nil {
		d.giveUpRest(t)
		return
	}
	d.run.record(d.unsentOutcome(t))
}

// batchPrecision is twice as fine as a histogram's three digits.
const batchPrecision = 2000

// giveUpRest counts t and the rest of the backlog in batches of nearly equal
// latency. One by one, millions would keep the attack going long after its end.
func (d *dispatcher) giveUpRest(t ticket) {
	for !d.ended {
		first, count := d.unsentOutcome(t), uint64(1)
		intoSecond := time.Duration(d.run.tally.start.Add(t.due).Nanosecond())
		batchEnd := t.due + min(first.latency()/batchPrecision, time.Second-intoSecond)
		for d.advanceInBacklog(&t) && t.due < batchEnd {
			count++
		}
		d.run.mu.Lock()
		d.run.tally.addUnsent(first, count)
		d.run.mu.Unlock()
	}
}

// advanceInBacklog makes t the next request, if there is one that fell due.
func (d *dispatcher) advanceInBacklog(t *ticket) bool {
	due, ok := d.schedule()
	d.ended = !ok || d.stopped > 0 && !d.dueBeforeStop(due)
	if d.ended {
		return false
	}
	t.due, t.ready = due, max(due, d.freed)
	d.seq, d.lastDue = d.seq+1, due
	return true
}
