package gate

import (
	"context"
	"time"
)

const (
	// roundTime is each contestant's share of a round: a dozen or more turns on the core.
	roundTime = 40 * time.Millisecond
	// A benchmark with slow set-up runs longer, so that the set-up's own
	// variation does not drown it, but no longer than this.
	longestRound  = 600 * time.Millisecond
	maxIterations = 1_000_000_000 // as in package testing
)

// probe picks the iterations for a round, and the clock to judge by. It looks at
// both sides: the sleep that CPU time would miss may be the very regression.
func (g *gate) probe(ctx context.Context, b *benchmark) (err error) {
	b.warm = b.needsWarming(ctx)
	if b.pace, err = b.slowerPace(ctx); err != nil {
		return err
	}
	length := min(max(roundTime, 4*b.pace.fixed), longestRound)
	b.iterations = max(iterationsIn(length, b.pace.seconds), 2*fewIterations)
	why, err := g.whyWall(ctx, b)
	if why != "" {
		b.useWall(why)
	}
	return err
}

// useWall starts the benchmark afresh, by wall time.
func (b *benchmark) useWall(why string) {
	b.whyWall = why
	b.rounds, b.controls, b.rows = nil, nil, nil
	// Set-up is outside its clock, so it needs no long round. But with a single
	// iteration, package testing would make no call to warm up.
	b.iterations = max(iterationsIn(roundTime, b.pace.seconds/float64(b.passes())), fewIterations)
}

// whyWall returns why CPU time on one core cannot judge a benchmark, if it cannot.
func (g *gate) whyWall(ctx context.Context, b *benchmark) (string, error) {
	switch {
	case g.Wall:
		return "wall time was asked for", nil
	case len(g.cores) == 0:
		return "this system cannot pin processes", nil
	case b.pace.fixed > longestRound && b.pace.fixed.Seconds() > 10*b.pace.seconds:
		return "its set-up dwarfs its work", nil
	}
	if found, err := b.hasCompanion(ctx); err != nil || found {
		return "no pattern selects it without a benchmark whose name begins its own", err
	}
	var procs [2]int
	for side := range b.dirs {
		if waits, err := g.waitsForGoroutines(ctx, b, side); err != nil || waits {
			return "it runs in parallel or waits for locks or channels", err
		}
		var why string
		var err error
		if why, procs[side], err = g.inspect(ctx, b, side); err != nil || why != "" {
			return why, err
		}
	}
	if procs[base] != procs[work] {
		return "the two sides set GOMAXPROCS differently", nil
	}
	return "", nil
}
