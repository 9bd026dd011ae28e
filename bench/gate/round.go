package gate

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
)

// A benchmark is one that both sides have, and what is known of it so far.
type benchmark struct {
	*pkg
	name string

	warm       bool // see needsWarming
	pace       pace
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

func (g *gate) playRound(ctx context.Context, b *benchmark) error {
	if b.iterations == 0 {
		if err := g.probe(ctx, b); err != nil {
			return err
		}
	}
	err := g.addRound(ctx, b)
	if err == nil || b.whyWall != "" || ctx.Err() != nil {
		return err
	}
	// It ran alone in the probe. If it is at fault itself, it will fail in turns too.
	b.useWall("it fails when two copies run at once, as with a fixed port or file")
	return g.addRound(ctx, b)
}

func (g *gate) addRound(ctx context.Context, b *benchmark) error {
	// The sides take turns to start first, and rounds go round the cores.
	n := len(b.rounds)
	order := [2]int{n % 2, 1 - n%2}
	duel := func(sides [2]int) (round [2]reading, err error) {
		if b.whyWall != "" {
			return b.takeTurns(ctx, sides, order)
		}
		return b.race(ctx, sides, order, g.core(n/2))
	}
	round, err := duel([2]int{base, work})
	b.rounds = append(b.rounds, round)
	if err == nil && n < controlRounds {
		// The control has a duel of its own. As a third in the same one, it
		// would warm the caches for the base and so slander the work tree.
		round, err = duel([2]int{base, base})
		b.controls = append(b.controls, round)
	}
	return err
}

// core returns the core whose turn it is.
func (g *gate) core(turn int) []int { return []int{g.cores[turn%len(g.cores)]} }

// race runs two binaries at once on one core, twice: the difference between a
// long and a short run is the CPU time of the iterations alone.
func (b *benchmark) race(
	ctx context.Context, sides, order [2]int, core []int,
) (round [2]reading, err error) {
	short, err := b.together(ctx, sides, order, fewIterations, core)
	if err != nil {
		return round, err
	}
	long, err := b.together(ctx, sides, order, b.iterations, core)
	if err != nil {
		return round, err
	}
	for i := range round {
		if _, err := short[i].result(b.name); err != nil {
			return round, err
		}
		if round[i], err = long[i].result(b.name); err != nil {
			return round, err
		}
		extra := max(long[i].cpu-short[i].cpu, time.Microsecond)
		round[i].seconds = extra.Seconds() / float64((b.iterations-fewIterations)*b.passes())
	}
	return round, nil
}

func (b *benchmark) together(
	ctx context.Context, sides, order [2]int, n int, core []int,
) (both [2]*execution, err error) {
	for _, i := range order {
		e, failed := b.start(ctx, sides[i], n, core, b.flags())
		if failed == nil {
			both[i] = e
		}
		err = cmp.Or(err, failed)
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
		e, err := b.alone(ctx, sides[i], b.iterations)
		if err != nil {
			return round, err
		}
		if round[i], err = e.result(b.name); err != nil {
			return round, err
		}
		if round[i].seconds == 0 { // it hides its ns/op
			round[i].seconds = e.wall.Seconds() / float64(b.iterations*b.passes())
		}
	}
	return round, nil
}

// alone runs one side on all cores.
func (b *benchmark) alone(ctx context.Context, side, n int, more ...string) (*execution, error) {
	return b.run(ctx, side, n, append(b.flags(), more...))
}

func (b *benchmark) flags() []string {
	return append(b.only(b.name), "-test.count="+strconv.Itoa(b.passes()))
}
