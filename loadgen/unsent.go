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
	givenUp := min(cmp.Or(d.stopped, d.now), d.deadline)
	o.done = max(t.ready, givenUp)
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
	targets := d.run.Targets
	route := targets.routes.ofTarget[targets.at(t.number-d.run.FirstSeq)]
	for !d.ended {
		first := d.unsentOutcome(t)
		// A batch also ends with its second and its stage, so that it falls into one of each.
		intoSecond := time.Duration(d.run.tally.start.Add(t.due).Nanosecond())
		_, stageEnd := d.run.tally.stages.at(t.due)
		batchEnd := min(t.due+first.latency()/batchPrecision, t.due+time.Second-intoSecond, stageEnd)
		var counts [MostTargets + 1]uint64 // by route
		for inBatch := true; inBatch; {
			counts[route]++
			route = targets.routes.ofTarget[targets.at(d.place())]
			inBatch = d.advanceInBacklog(&t) && t.due < batchEnd
		}
		d.run.countUnsent(first, counts[:])
	}
}

// countUnsent counts requests like o, for each of the targets' routes.
func (r *run) countUnsent(o *outcome, counts []uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for route, name := range r.Targets.routes.names {
		if counts[route] > 0 {
			r.tally.addUnsent(o, name, counts[route])
		}
	}
}

// advanceInBacklog makes t the next request, if there is one that fell due. It leaves its target.
func (d *dispatcher) advanceInBacklog(t *ticket) bool {
	due, ok := d.schedule()
	afterStop := d.stopped > 0 && !d.dueBeforeStop(due)
	d.ranDry = d.hasSentAll()
	d.ended = !ok || afterStop || d.ranDry
	if d.ended {
		return false
	}
	t.due = due
	t.ready = max(due, d.freed)
	d.seq++
	d.lastDue = due
	return true
}
