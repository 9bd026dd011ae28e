package gate

import (
	"context"
	"time"
)

const (
	// roundTime is each contestant's share of a round. Some noise does not grow with
	// it, such as the warming of caches, so shorter rounds give less for their time.
	roundTime = 40 * time.Millisecond
	// collectedRound is for a benchmark that outgrows the smallest heap in a round. The
	// collector adds noise which does shrink with time, and each process costs more.
	collectedRound = 2 * roundTime
	smallestHeap   = 4 << 20
	// A round takes as long as its set-up, which it pays for anyway, up to this.
	longestRound = 200 * time.Millisecond
	// mostStretch is how many times as long a round gets to make up for a stopped timer.
	mostStretch   = 3
	maxIterations = 1_000_000_000 // as in package testing
)

// probe picks the iterations for a round, and the clock to judge by. It looks at
// both sides: the sleep that CPU time would miss may be the very regression.
func (g *gate) probe(ctx context.Context, b *benchmark) error {
	switch {
	case g.Wall:
		return g.probeForWall(ctx, b, "wall time was asked for")
	case !g.pool.canPin:
		return g.probeForWall(ctx, b, "this system cannot pin processes")
	}
	return g.onOneCore(ctx, b, func(core []int) (err error) {
		if err := b.findPace(ctx, core); err != nil {
			return err
		}
		var sides [2]watched
		for side := range sides {
			if sides[side], err = b.inspect(ctx, side, core); err != nil {
				return err
			}
		}
		if why := whyWall(sides); why != "" {
			b.useWall(why)
			return nil
		}
		if seconds := max(sides[base].ownPace, sides[work].ownPace); seconds > 0 {
			b.pace.seconds = seconds
		}
		b.iterations = b.pace.raceIterations(max(sides[base].cpuSeconds(), sides[work].cpuSeconds()))
		b.isConcurrent = sides[base].lap.IsParallel || sides[work].lap.IsParallel
		return g.findConcurrency(ctx, b)
	})
}

// probeForWall is for a benchmark that is not to run on one core, or beside another.
func (g *gate) probeForWall(ctx context.Context, b *benchmark, why string) error {
	if err := g.alone(ctx, b, func() error { return b.findPace(ctx, nil) }); err != nil {
		return err
	}
	b.useWall(why)
	return nil
}

// raceIterations goes by an iteration's CPU time, so that a busy neighbour shortens no round.
func (p pace) raceIterations(cpuSeconds float64) int {
	length := max(roundTime, p.fixedCPU)
	if p.bytes*float64(iterationsIn(roundTime, cpuSeconds)) > smallestHeap {
		length = max(length, collectedRound)
	}
	length = min(length, longestRound)
	n := min(iterationsIn(length, cpuSeconds), iterationsIn(mostStretch*length, p.seconds))
	return max(n, fewIterations)
}

// useWall starts the benchmark afresh, by wall time.
func (b *benchmark) useWall(why string) {
	b.whyWall = why
	b.rounds = nil
	b.controls = nil
	b.rows = nil
	b.iterations = max(iterationsIn(roundTime, b.pace.seconds), fewIterations)
}

// whyWall returns why CPU time on one core cannot judge a benchmark, if it cannot.
func whyWall(sides [2]watched) string {
	for _, w := range sides {
		switch {
		case !w.hasLap():
			return "its Go cannot be given a CPU clock"
		case w.lap.HasOwnClock:
			return "it reports an ns/op of its own"
		case w.sleeps:
			return "it sleeps or waits for I/O"
		}
	}
	if sides[base].procs != sides[work].procs {
		return "the two sides set GOMAXPROCS differently"
	}
	return ""
}
