package gate

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"github.com/sigbench/sigbench/internal/process"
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

// inspect watches a side on one core. It returns why CPU time would misjudge it,
// if it would, and the GOMAXPROCS that it runs with there.
func (g *gate) inspect(ctx context.Context, b *benchmark, side int) (why string, procs int, err error) {
	// Noise can feign either sign, but not three times running.
	for try := range 3 {
		core := g.core(try)
		short, err := b.watch(ctx, side, fewIterations, core)
		if err != nil {
			return "", 0, err
		}
		long, err := b.watch(ctx, side, b.iterations, core)
		if err != nil {
			return "", 0, err
		}
		r, err := long.result(b.name)
		if errors.Is(err, errNoResult) {
			return "it needs more than one core", 0, nil
		}
		switch {
		case sleeps(short, long):
			why = "it sleeps or waits for I/O"
		case worksUntimed(short, long, b.timed(r, b.iterations-fewIterations)):
			why = "it stops its timer, or its set-up grows with b.N"
		default:
			return "", long.output.procs, nil
		}
	}
	return why, 0, nil
}

// wobble is how far a time may differ from one run to the next.
func wobble(d time.Duration) time.Duration { return d / 4 }

// sleeps reports whether the further iterations of the long run were blocked for
// a share of their time that matters at the usual thresholds.
func sleeps(short, long watched) bool {
	tolerated := (long.wall - short.wall) / 100
	return long.blocked-short.blocked > tolerated+wobble(short.blocked)
}

// worksUntimed reports whether those iterations took clearly longer than the
// benchmark's own timer says.
func worksUntimed(short, long watched, timed time.Duration) bool {
	tolerated := timed / 20
	contested := max(long.wall-long.cpu, 0) // time that a neighbour had the core
	return long.wall-short.wall-timed > tolerated+wobble(short.wall)+wobble(contested)
}

type watched struct {
	*execution
	blocked time.Duration
}

// watch runs one side alone and notes how long none of its threads wanted the
// core. Unlike wall time less CPU time, that does not grow with a busy neighbour.
func (b *benchmark) watch(ctx context.Context, side, n int, core []int) (watched, error) {
	e, err := b.start(ctx, side, n, core, b.flags())
	if err != nil {
		return watched{}, err
	}
	blocked := make(chan time.Duration, 1)
	go func() { blocked <- process.BlockedTime(e.cmd.Process.Pid) }()
	err = e.wait()
	return watched{e, <-blocked}, err
}

// waitsForGoroutines reads the block profile of a run on all cores.
func (g *gate) waitsForGoroutines(ctx context.Context, b *benchmark, side int) (bool, error) {
	path := filepath.Join(g.scratch, "block.prof")
	n := max(b.iterations/4, fewIterations)
	e, err := b.alone(ctx, side, n, "-test.blockprofile="+path)
	if err != nil {
		return false, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return false, err
	}
	p, err := profile.ParseData(data)
	if err != nil {
		return false, err
	}
	var waited time.Duration
	for _, s := range p.Sample {
		switch waiter := waitingFunction(s); {
		case strings.HasPrefix(waiter, "testing.(*B).RunParallel"):
			return true, nil
		case waiter != "" && !strings.HasPrefix(waiter, "testing."):
			waited += time.Duration(s.Value[1])
		}
	}
	r, err := e.result(b.name)
	return waited > b.timed(r, n)/10, err
}

// waitingFunction returns the innermost function outside the runtime's own.
func waitingFunction(s *profile.Sample) string {
	for _, location := range s.Location {
		for _, line := range location.Line {
			name := line.Function.Name
			isIn := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
			if !slices.ContainsFunc([]string{"runtime.", "sync.", "internal/"}, isIn) {
				return name
			}
		}
	}
	return ""
}
