package gate

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// turnLength is how long a contestant has the core at a time. A neighbour's burst
// then falls on both, and the switches still cost little.
const turnLength = 500 * time.Microsecond

// shortestTime stands in for a time too short for the clock.
const shortestTime = time.Microsecond

// A contestant is one of the two binaries of a round.
type contestant struct {
	layout *layout
	side   int
}

// A duel is what a round compares.
type duel struct {
	contestants [2]contestant
	iterations  int
	first       int // to start
}

func (d duel) order() [2]int { return [2]int{d.first, 1 - d.first} }

var errNoStopwatch = errors.New("it did not report its CPU time")

// race runs two binaries at once on one core, and takes the CPU time of their timed parts.
func (b *benchmark) race(ctx context.Context, d duel, core []int) (round [2]reading, err error) {
	both, err := b.together(ctx, d, core)
	if err != nil {
		return round, err
	}
	for i, e := range both {
		r, err := e.result(b.name)
		if err != nil {
			return round, err
		}
		if !r.hasLap() {
			return round, &runError{side: e.side, cause: errNoStopwatch}
		}
		r.seconds = r.cpuSeconds()
		round[i] = r
	}
	return round, nil
}

// together starts both contestants, and waits for whichever did start.
func (b *benchmark) together(ctx context.Context, d duel, core []int) (both [2]*execution, err error) {
	peers, err := process.SocketPair(b.pace.longestWait())
	if err != nil {
		return both, err
	}
	for _, i := range d.order() {
		c := d.contestants[i]
		how := b.launch(c.side, d.iterations, core)
		how.peer = peers[i]
		var errStart error
		both[i], errStart = c.layout.start(ctx, how)
		peers[i].Close()
		err = cmp.Or(err, errStart)
	}
	stop := process.ShortenTurns(core, turnLength)
	defer stop()
	for _, e := range both {
		if e != nil {
			errWait := e.wait()
			err = cmp.Or(err, errWait)
		}
	}
	return both, err
}

// longestWait is how long a contestant waits for the other's set-up. The other may
// be waiting too, as for a lock on a file.
func (p pace) longestWait() time.Duration {
	const stall = 250 * time.Millisecond
	return 2*p.fixed + stall
}

// takeTurns runs two binaries one after the other, and believes their own clocks.
func (b *benchmark) takeTurns(ctx context.Context, d duel) (round [2]reading, err error) {
	for _, i := range d.order() {
		c := d.contestants[i]
		e, err := c.layout.run(ctx, b.launch(c.side, d.iterations, nil))
		if err != nil {
			return round, err
		}
		if round[i], err = e.result(b.name); err != nil {
			return round, err
		}
		if round[i].seconds == 0 { // it hides its ns/op
			round[i].seconds = e.wall.Seconds() / float64(d.iterations*b.passes())
		}
	}
	return round, nil
}
