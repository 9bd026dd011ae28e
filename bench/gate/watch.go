package gate

import (
	"context"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

const (
	// inspections is how often a sign must show. Noise can feign one, but not so many times running.
	inspections = 3
	// toleratedSleep is a share of the time that does not matter at the usual thresholds.
	toleratedSleep = 0.01
)

// A watched is what a side did alone on one core.
type watched struct {
	reading
	procs   int           // its GOMAXPROCS
	blocked time.Duration // of the timed part
	cpu     time.Duration // of the whole process

	sleeps bool // for longer with more iterations
	// ownPace is the CPU time of an iteration, timed or not, if it sleeps only once,
	// as when it polls for its end. Such a sleep has misled the calibration.
	ownPace float64
}

func (w watched) span() time.Duration { return w.lap.Ended.Sub(w.lap.Began) }

// isBlockedBeyond reports whether it was blocked for clearly longer than d.
func (w watched) isBlockedBeyond(d time.Duration) bool {
	const wobble = 1.5 // how far a sleep may differ from one run to the next
	return w.blocked.Seconds() > wobble*d.Seconds()+toleratedSleep*w.span().Seconds()
}

// inspect watches a side until it is seen not to sleep, or has slept every time.
func (b *benchmark) inspect(ctx context.Context, side int, core []int) (watched, error) {
	n := max(iterationsIn(roundTime, b.pace.seconds), fewIterations)
	w, err := b.watch(ctx, side, n, core)
	if err != nil || !w.isBlockedBeyond(0) {
		return w, err
	}
	for range inspections {
		w, err = b.watchGrowth(ctx, side, n, core)
		if err != nil || !w.sleeps {
			break
		}
	}
	return w, err
}

// watchGrowth tells a sleep that recurs from one that does not grow from n iterations on.
// The latter has passed for their cost, so n may be far too small for a round.
func (b *benchmark) watchGrowth(ctx context.Context, side, n int, core []int) (watched, error) {
	const (
		growth   = 4
		dwarfing = 10 // a run is so much longer than a single sleep, lest that hide others
	)
	short, err := b.watch(ctx, side, n, core)
	if err != nil {
		return short, err
	}
	few := n
	n = min(n, maxIterations/growth) * growth
	enough := min(max(dwarfing*short.blocked, roundTime/2), longestRound)
	for {
		long, err := b.watch(ctx, side, n, core)
		long.sleeps = long.isBlockedBeyond(short.blocked)
		if err != nil || long.sleeps {
			return long, err
		}
		if worked := long.cpu - short.cpu; worked > enough || n > maxIterations/growth {
			long.ownPace = max(worked, shortestTime).Seconds() / float64(max(n-few, 1)*b.passes())
			return long, nil
		}
		n *= growth
	}
}

// watch notes for how much of the timed part none of the threads wanted the core.
// Unlike wall time less CPU time, that does not grow with a busy neighbour.
func (b *benchmark) watch(ctx context.Context, side, n int, core []int) (watched, error) {
	e, err := b.start(ctx, b.launch(side, n, core))
	if err != nil {
		return watched{}, err
	}
	sampled := make(chan process.States, 1)
	go func() { sampled <- process.SampleStates(e.cmd.Process.Pid) }()
	err = e.wait()
	states := <-sampled
	if err != nil {
		return watched{}, err
	}
	r, err := e.result(b.name)
	w := watched{reading: r, procs: e.output.procs, cpu: e.cpu}
	share := states.BlockedShare(r.lap.Began, r.lap.Ended)
	// On a busy machine, samples are likelier while the process leaves them a core.
	w.blocked = min(time.Duration(share*float64(w.span())), max(w.span()-r.lap.CPU, 0))
	return w, err
}
