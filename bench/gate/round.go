package gate

import (
	"cmp"
	"context"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
)

// A benchmark is one that both sides have, and what is known of it so far.
type benchmark struct {
	*pkg
	name string

	iterations int
	whyWall    string       // empty if CPU time can judge it
	rounds     [][2]reading // of base and work
	controls   [][2]reading // of base and base
	spent      time.Duration
	rows       []compare.Row // once it is judged
}

// controlRounds is how many of the first rounds have a control.
const controlRounds = 4

// fewIterations is the count of the run that measures start-up and set-up. With
// one, package testing would call the function once, and not twice as usual.
const fewIterations = 2

func (g *gate) playRound(ctx context.Context, b *benchmark) (err error) {
	if b.iterations == 0 {
		if err := g.probe(ctx, b); err != nil {
			return err
		}
	}
	// The sides take turns to start first, and rounds go round the cores.
	n := len(b.rounds)
	duel := func(sides [2]int) (round [2]reading, err error) {
		order := [2]int{n % 2, 1 - n%2}
		if b.whyWall != "" {
			return b.takeTurns(ctx, sides, order)
		}
		return b.race(ctx, sides, order, g.cores[n/2%len(g.cores):][:1])
	}
	round, err := duel([2]int{base, work})
	if b.rounds = append(b.rounds, round); err == nil && n < controlRounds {
		// The control has a duel of its own. As a third in the same one, it
		// would warm the caches for the base and so slander the work tree.
		round, err = duel([2]int{base, base})
		b.controls = append(b.controls, round)
	}
	return err
}

// race runs two binaries at once on one core, twice: the difference between a
// long and a short run is the CPU time of the iterations alone.
func (b *benchmark) race(ctx context.Context, sides, order [2]int, core []int) (round [2]reading, err error) {
	short, err := b.together(ctx, sides, order, fewIterations, core)
	if err != nil {
		return round, err
	}
	long, err := b.together(ctx, sides, order, b.iterations, core)
	for i := 0; err == nil && i < len(round); i++ {
		round[i], err = long[i].result(b.name)
		round[i].seconds = max(long[i].cpu-short[i].cpu, time.Microsecond).Seconds() / float64(b.iterations-fewIterations)
	}
	return round, err
}

func (b *benchmark) together(ctx context.Context, sides, order [2]int, n int, core []int) (both [2]*execution, err error) {
	for _, i := range order {
		e, failed := b.start(ctx, sides[i], exactly(b.name), n, core)
		if err = cmp.Or(err, failed); failed == nil {
			both[i] = e
		}
	}
	for _, e := range both {
		if e != nil {
			err = cmp.Or(err, e.wait())
		}
	}
	return both, err
}

// takeTurns runs two binaries one after the other, and believes their own clocks.
func (b *benchmark) takeTurns(ctx context.Context, sides, order [2]int) (round [2]reading, err error) {
	for _, i := range order {
		e, err := b.alone(ctx, sides[i], b.iterations, nil)
		if err != nil {
			return round, err
		}
		if round[i], err = e.result(b.name); err != nil {
			return round, err
		}
		if round[i].seconds == 0 { // it hides its ns/op
			round[i].seconds = e.wall.Seconds() / float64(b.iterations)
		}
	}
	return round, nil
}

func (b *benchmark) alone(ctx context.Context, side, n int, core []int, more ...string) (*execution, error) {
	e, err := b.start(ctx, side, exactly(b.name), n, core, more...)
	if err != nil {
		return nil, err
	}
	return e, e.wait()
}
