package loadgen

import "time"

// A tally adds up outcomes in a fixed amount of memory.
type tally struct {
	counts   Counts
	codes    map[uint16]uint64
	errors   map[string]uint64
	refusals map[uint16]*refusal
	targets  byTarget
	stages   byStage
	Histograms
	series  Series
	backlog backlog
	start   time.Time
	held    uint64        // requests that waited for a worker or a connection
	queued  uint64        // of those, for a connection in the vegeta engine
	left    time.Duration // when the last request that was sent began to be signed
	end     time.Duration // when the last request was done with
}

func newTally(start time.Time, duration time.Duration) *tally {
	return &tally{
		codes:      map[uint16]uint64{},
		errors:     map[string]uint64{},
		refusals:   map[uint16]*refusal{},
		targets:    byTarget{},
		Histograms: newHistograms(),
		backlog:    newBacklog(duration),
		start:      start,
	}
}

func (t *tally) add(o *outcome) {
	if o.unsent {
		t.addUnsent(o, o.route(), 1)
		return
	}
	t.addDue(o, o.route(), 1)
	c := &t.counts
	if o.success {
		c.Successes++
	} else {
		t.addError(o.result.Error, o.result.Code)
		t.keepRefusal(o)
	}
	t.left = max(t.left, o.sent-o.signing)
	t.Service.add(o.service())
	t.Lag.add(o.lag())
	c.BytesOut += o.result.BytesOut
	c.BytesIn += o.result.BytesIn
	if o.kind != valid {
		c.InvalidSent++
	}
	if o.accepted {
		c.InvalidAccepted++
	} else if o.kind != valid && o.success {
		c.InvalidRefused++
	}
}

// addUnsent counts n requests like o.
func (t *tally) addUnsent(o *outcome, route string, n uint64) {
	t.addDue(o, route, n)
	t.counts.Unsent += n
	t.Lag.addMany(o.done-o.ready, n)
	countError(t.errors, o.result.Error, n)
}

// addDue counts, for n requests like o, what sent and unsent ones have in common.
func (t *tally) addDue(o *outcome, route string, n uint64) {
	t.targets.of(route).count(o, n)
	if stage, _ := t.stages.at(o.due); stage != nil {
		stage.count(o, n)
	}
	t.counts.Requests += n
	t.codes[o.result.Code] += n
	t.Latency.addMany(o.latency(), n)
	t.backlog.add(o)
	t.end = max(t.end, o.done)
	if o.ready > o.due {
		t.held += n
	}
	if o.queued {
		t.queued += n
	}
	second := t.start.Add(o.due).Unix()
	p := t.series.at(second)
	p.Latency.add(bucketOf(o.latency()), n)
	p.Requests += n
	if o.success {
		p.Successes += n
	}
}

func (t *tally) addError(message string, code uint16) {
	if _, known := t.errors[message]; !known {
		message = withoutParticulars(message)
	}
	if code == 0 && isTimeout(message) {
		t.counts.Timeouts++
	}
	countError(t.errors, message, 1)
}

// shortestOverrun keeps a hiccup at the very end from changing the rate.
const shortestOverrun = 100 * time.Millisecond

func (t *tally) summary(sending time.Duration) *Summary {
	s := &Summary{
		Version:         SummaryVersion,
		Start:           t.start.UTC(),
		DurationSeconds: sending.Seconds(),
		ElapsedSeconds:  t.end.Seconds(),
		Counts:          t.counts,
		StatusCodes:     map[string]uint64{},
		Errors:          t.errors,
		Targets:         t.targets.results(),
		Stages:          deriveStages(t.stages.results),
		BacklogGrowth:   t.backlog.growth(),
		Histograms:      t.Histograms,
		Series:          t.series,
	}
	if overrun := t.left - sending; overrun > shortestOverrun {
		s.OverrunSeconds = overrun.Seconds()
	}
	for code, n := range t.codes {
		s.StatusCodes[statusName(code)] = n
	}
	s.derive()
	return s
}
