package bench

import (
	"cmp"
	"sync"
	"time"
)

const (
	// usualTurn fits into the moments in which a shared core is left alone.
	usualTurn = 250 * time.Microsecond
	// ticksInTurn keeps a coarse clock from making a turn seem a percent shorter.
	ticksInTurn = 100
	// turnsInBurst lets the first turns bring back the caches that a rival has used.
	turnsInBurst = 8
	// trialGrowth is the factor from one trial to the next, and from the last to a turn.
	trialGrowth = 4
)

// clockTick is the least time that the clock can tell from none.
var clockTick = sync.OnceValue(func() time.Duration {
	const tries = 3 // of which the shortest has met no interruption
	tick := time.Hour
	for range tries {
		start := time.Now()
		var passed time.Duration
		for passed == 0 {
			passed = time.Since(start)
		}
		tick = min(tick, passed)
	}
	return tick
})

// A sampler is a benchmark that is ready to be measured, for one visit.
type sampler struct {
	*series
	loop  loop
	next  int           // the number of the next operation
	n     int           // operations in a turn
	burst time.Duration // after which no turn is begun
	visit reading       // of all its turns
	// collections is how many there had been when it last ran.
	collections uint32
}

func newSampler(of *series, o Options) (*sampler, error) {
	run, err := of.prepare()
	if err != nil {
		return nil, err
	}
	s := &sampler{series: of, loop: run, n: cmp.Or(o.Iterations, max(of.step, 1))}
	first, err := s.time(s.warmUp())
	s.collections = readHeap().collections
	if err != nil || o.Iterations > 0 {
		return s, err
	}
	turn := min(max(usualTurn, ticksInTurn*clockTick()), o.Time)
	s.burst = min(turnsInBurst*usualTurn, o.Time)
	if first > slowStep {
		return s, nil
	}
	return s, s.calibrate(turn)
}

// slowStep is a first step so long that no calibration is worth its time.
const slowStep = 15 * time.Millisecond

// warmUp is the operations that fill the pools.
func (s *sampler) warmUp() int { return min(max(s.step, 1), s.n) }

func (s *sampler) time(n int) (time.Duration, error) {
	from := s.next
	s.next += n
	start := time.Now()
	err := s.loop(from, from+n)
	took := time.Since(start)
	if s.ownTime != nil {
		took = *s.ownTime
	}
	return took, err
}

// calibrate finds the operations that fill a turn. Of two trials it takes the
// faster, so that a cold start or a hiccup does not leave the turns too short.
func (s *sampler) calibrate(turn time.Duration) error {
	step := s.n
	for n := step; ; n *= trialGrowth {
		cold, errCold := s.time(n)
		warm, errWarm := s.time(n)
		if err := cmp.Or(errCold, errWarm); err != nil {
			return err
		}
		if took := min(cold, warm); took > 0 && took >= turn/trialGrowth {
			fitting := int(float64(n) * float64(turn) / float64(took))
			s.n = max(fitting/step, 1) * step
			return nil
		}
	}
}

// takeBurst adds some turns in a row to a sample.
func (s *sampler) takeBurst(into *reading, c *collector) error {
	before := readHeap()
	if before.collections != s.collections { // and so the pools may be empty
		if _, err := s.time(s.warmUp()); err != nil {
			return err
		}
		before = readHeap()
	}
	var burst reading
	var spent time.Duration
	for start := time.Now(); spent == 0 || spent < s.burst; spent = max(time.Since(start), 1) {
		took, err := s.time(s.n)
		if err != nil {
			return err
		}
		burst.add(readingOfTurn(s.n, took))
	}
	after := readHeap()
	burst.bytes = (after.bytes - before.bytes) / burst.operations
	burst.allocations = (after.allocations - before.allocations) / burst.operations
	into.add(burst)
	into.owed -= spent
	s.visit.add(burst)
	s.collections = after.collections
	c.collectIfDue(after)
	return nil
}
