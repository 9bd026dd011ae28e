package gate

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
)

// A benchmark is one that both sides have, and what is known of it so far.
type benchmark struct {
	*layout         // of the present round
	spare   *layout // another, for the control
	name    string

	suspicion float64 // the likelier a change, the higher
	isSettled bool    // it needs no more rounds
	hasFailed bool

	warm         bool // see needsWarming
	pace         pace
	iterations   int
	whyWall      string       // empty if CPU time can judge it
	rounds       [][2]reading // of base and work
	controls     [][2]reading // of base and base
	isConcurrent bool         // see checkContention
	onAllCores   [][2]reading // of base and work, if it is
	spent        time.Duration
	rows         []compare.Row // once it is judged
}

// fewIterations is the least count for a run. With one, package testing would call
// the function once, and not twice as usual.
const fewIterations = 2

// playRound adds a round to a benchmark, after a probe if it is the first.
func (g *gate) playRound(ctx context.Context, b *benchmark) error {
	err := g.tryRound(ctx, b)
	_, isAtFault := asRunError(err)
	wasOnOneCore := g.pool.canPin && b.whyWall == ""
	if !isAtFault || !wasOnOneCore || ctx.Err() != nil {
		return err
	}
	// It ran alone when it was found. If it is at fault itself, it will fail alone too.
	why := "it fails on one core or when two copies run at once, as with a fixed port or file"
	if errors.Is(err, errNoResult) {
		why = "it needs more than one core"
	}
	if err := g.probeForWall(ctx, b, why); err != nil {
		return err
	}
	return g.addRound(ctx, b)
}

func (g *gate) tryRound(ctx context.Context, b *benchmark) error {
	if b.iterations == 0 {
		if err := g.probe(ctx, b); err != nil {
			return err
		}
	}
	if err := g.addRound(ctx, b); err != nil {
		return err
	}
	canContend := b.isConcurrent && b.whyWall == "" && runtime.GOMAXPROCS(0) > 1
	if !canContend || !slices.Contains(looks, len(b.rounds)) {
		return nil
	}
	why, err := g.checkContention(ctx, b)
	if why != "" {
		b.useWall(why)
	}
	return err
}

func (g *gate) addRound(ctx context.Context, b *benchmark) error {
	old := contestant{b.layout, base}
	round, err := g.play(ctx, b, b.newDuel(old, contestant{b.layout, work}, len(b.rounds)))
	if err != nil {
		return err
	}
	b.rounds = append(b.rounds, round)
	if !b.wantsControl(g.Threshold) {
		return nil
	}
	// The control has a duel of its own. As a third in the same one, it
	// would warm the caches for the base and so slander the work tree.
	control, err := g.play(ctx, b, b.newDuel(old, contestant{b.spareOrOwn(), base}, len(b.controls)))
	if err != nil {
		return err
	}
	b.controls = append(b.controls, control)
	return nil
}

// lengthPercents vary the iterations from one round to the next. With a fixed count,
// one side might have a last garbage collection in every round that the other just misses.
var lengthPercents = [...]int{100, 85, 115, 95, 110, 80, 120, 90, 105}

// doublings are the round counts from which on races are twice as long as before. Few
// benchmarks are then left to share a layout, so it pays to make more of each.
var doublings = [...]int{16, 32}

// newDuel returns the duel with that number. The contestants take turns to start first.
func (b *benchmark) newDuel(old, cur contestant, number int) duel {
	percent := lengthPercents[number%len(lengthPercents)]
	for _, rounds := range doublings {
		if len(b.rounds) >= rounds && b.whyWall == "" {
			percent *= 2
		}
	}
	n := min(int64(b.iterations)*int64(percent)/100, maxIterations)
	return duel{
		contestants: [2]contestant{old, cur},
		iterations:  max(int(n), fewIterations),
		first:       number % 2,
	}
}

// play measures a duel by the benchmark's clock.
func (g *gate) play(ctx context.Context, b *benchmark, d duel) (round [2]reading, err error) {
	if b.whyWall != "" {
		err = g.alone(ctx, b, func() (err error) {
			round, err = b.takeTurns(ctx, d)
			return err
		})
		return round, err
	}
	err = g.onOneCore(ctx, b, func(core []int) (err error) {
		round, err = b.race(ctx, d, core)
		return err
	})
	return round, err
}

// onOneCore gives f a core, and charges its time to b.
func (g *gate) onOneCore(ctx context.Context, b *benchmark, f func(core []int) error) error {
	return g.pool.withOne(ctx, func(core []int) error {
		defer b.chargeSince(time.Now())
		return f(core)
	})
}

// alone gives f the whole machine, and charges its time to b.
func (g *gate) alone(ctx context.Context, b *benchmark, f func() error) error {
	return g.pool.withAll(ctx, func() error {
		defer b.chargeSince(time.Now())
		return f()
	})
}

func (b *benchmark) chargeSince(start time.Time) { b.spent += time.Since(start) }

// launch is for n iterations on one core, or if there is none on all.
func (b *benchmark) launch(side, n int, core []int) launch {
	return launch{
		side:       side,
		iterations: n,
		flags:      b.flags(),
		core:       core,
		garbage:    int64(b.pace.bytes * float64(n)),
	}
}

func (b *benchmark) flags() []string {
	return append(b.only(b.name), "-test.count="+strconv.Itoa(b.passes()))
}
