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
func (g *gate) probe(ctx context.Context, b *benchmark) error {
	var setUp time.Duration
	var seconds float64
	for side := range b.dirs {
		s, fixed, err := b.calibrate(ctx, side)
		if err != nil {
			return err
		}
		seconds, setUp = max(seconds, s), max(setUp, fixed)
	}
	length := min(max(roundTime, 4*setUp), longestRound)
	b.iterations = int(min(max(length.Seconds()/seconds, 2*fewIterations), maxIterations))
	switch {
	case g.Wall:
		b.whyWall = "wall time was asked for"
	case len(g.cores) == 0:
		b.whyWall = "this system cannot pin processes"
	case setUp > longestRound && setUp.Seconds() > 10*seconds:
		b.whyWall = "its set-up dwarfs its work"
	}
	for side := 0; side < len(b.dirs) && b.whyWall == ""; side++ {
		var err error
		if b.whyWall, err = g.inspect(ctx, b, side); err != nil {
			return err
		}
	}
	if b.whyWall != "" { // set-up is outside its clock, so it needs no long round
		b.iterations = int(min(max(roundTime.Seconds()/seconds, 1), maxIterations))
	}
	return nil
}

// calibrate returns the time that an iteration takes, timed or not, and the time
// of a run apart from its iterations.
func (b *benchmark) calibrate(ctx context.Context, side int) (seconds float64, fixed time.Duration, err error) {
	for n := fewIterations; ; {
		e, err := b.alone(ctx, side, n, nil)
		if err != nil {
			return 0, 0, err
		}
		r, err := e.result(b.name)
		if err != nil {
			return 0, 0, err
		}
		timed := time.Duration(r.seconds * float64(n) * float64(time.Second))
		if n == fewIterations {
			fixed = max(e.wall-timed, 0)
		}
		// Work outside the timer counts once it stands clear of the set-up's noise.
		took := max(timed, e.wall-2*fixed)
		if took >= roundTime/8 || n >= maxIterations {
			return max(took.Seconds(), 1e-6) / float64(n), fixed, nil
		}
		n = int(min(float64(n)*min(max(roundTime.Seconds()/4/max(took.Seconds(), 1e-9), 2), 100), maxIterations))
	}
}

// inspect returns why CPU time on one core would misjudge a side, if it would.
func (g *gate) inspect(ctx context.Context, b *benchmark, side int) (why string, err error) {
	if waits, err := g.waitsForGoroutines(ctx, b, side); err != nil || waits {
		return "it runs in parallel or waits for locks or channels", err
	}
	// Noise can feign either sign, but not three times running.
	for try := range 3 {
		core := g.cores[try%len(g.cores):][:1]
		short, err := b.watch(ctx, side, fewIterations, core)
		if err != nil {
			return "", err
		}
		long, err := b.watch(ctx, side, b.iterations, core)
		if err != nil {
			return "", err
		}
		r, err := long.result(b.name)
		if errors.Is(err, errNoResult) {
			return "it needs more than one core", nil
		}
		extra := long.wall - short.wall
		timed := time.Duration(r.seconds * float64(b.iterations-fewIterations) * float64(time.Second))
		switch {
		case long.blocked-short.blocked > extra/100+short.blocked/4:
			why = "it sleeps or waits for I/O"
		case extra-timed > timed/20+short.wall/4+max(long.wall-long.cpu, 0)/4: // a contested core blurs wall time
			why = "it stops its timer, or its set-up grows with b.N"
		default:
			return "", nil
		}
	}
	return why, nil
}

type watched struct {
	*execution
	blocked time.Duration
}

// watch runs one side alone and notes how long none of its threads wanted the
// core. Unlike wall time less CPU time, that does not grow with a busy neighbour.
func (b *benchmark) watch(ctx context.Context, side, n int, core []int) (watched, error) {
	e, err := b.start(ctx, side, exactly(b.name), n, core)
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
	e, err := b.alone(ctx, side, max(b.iterations/4, fewIterations), nil, "-test.blockprofile="+path)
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
	return waited.Seconds() > r.seconds*float64(max(b.iterations/4, fewIterations))/10, err
}

// waitingFunction returns the innermost function outside the runtime's own.
func waitingFunction(s *profile.Sample) string {
	for _, location := range s.Location {
		for _, line := range location.Line {
			name := line.Function.Name
			if !slices.ContainsFunc([]string{"runtime.", "sync.", "internal/"}, func(own string) bool { return strings.HasPrefix(name, own) }) {
				return name
			}
		}
	}
	return ""
}
