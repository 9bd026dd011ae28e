package gate

import (
	"cmp"
	"context"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/google/pprof/profile"

	"github.com/sigbench/sigbench/bench/gate/internal/blame"
	"github.com/sigbench/sigbench/bench/gate/internal/sampler"
)

// mostCrowding is how many times its budget an inquiry may last on a core that others
// use too. Samples come with CPU time, and not with that of the wall.
const mostCrowding = 4

// profileKinds says what to record beside a sampled memory profile, which costs nothing.
type profileKinds struct{ cpu, waits, everyAllocation bool }

// A profiledRun is one process and the files that it writes.
type profiledRun struct {
	*execution
	stem string
}

func (r profiledRun) file(kind string) string { return r.stem + "." + kind }

// A profiledPair is a side's long run and its short one. It lacks the kinds that were not asked for.
type profiledPair struct {
	cpu, memory, waits blame.Pair
	reading            reading // of the long run
}

// profileBatch profiles n iterations of each side, and says how much of the budget that took.
func (q *inquiry) profileBatch(
	ctx context.Context, l *layout, n int, kinds profileKinds,
) (pairs [2]profiledPair, took time.Duration, err error) {
	dir, err := os.MkdirTemp(q.gate.scratch, "profiles-")
	if err != nil {
		return pairs, 0, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // it goes with the scratch folder at the latest
	var short, long [2]profiledRun
	for side := range pairs {
		short[side].stem = filepath.Join(dir, "short"+strconv.Itoa(side))
		long[side].stem = filepath.Join(dir, "long"+strconv.Itoa(side))
	}
	groups := [][]int{{base, work}}
	if q.takesTurns() {
		groups = [][]int{{base}, {work}}
	}
	err = q.withCores(ctx, func(core []int) error {
		start := time.Now()
		for _, sides := range groups {
			if err := q.runProfiled(ctx, l, &short, sides, fewIterations, core, kinds); err != nil {
				return err
			}
			if err := q.runProfiled(ctx, l, &long, sides, n, core, kinds); err != nil {
				return err
			}
		}
		took = time.Since(start)
		if !q.takesTurns() {
			took = max(short[base].cpu+short[work].cpu+long[base].cpu+long[work].cpu, took/mostCrowding)
		}
		return nil
	})
	for side := range pairs {
		if err == nil {
			pairs[side], err = q.readPair(side, long[side], short[side], kinds)
		}
	}
	return pairs, took, err
}

func (q *inquiry) withCores(ctx context.Context, f func(core []int) error) error {
	if q.takesTurns() {
		return q.gate.pool.withAll(ctx, func() error { return f(nil) })
	}
	return q.gate.pool.withOne(ctx, f)
}

// runProfiled runs the given sides at once, and waits for whichever did start.
func (q *inquiry) runProfiled(
	ctx context.Context, l *layout, runs *[2]profiledRun, sides []int, n int, core []int, kinds profileKinds,
) (err error) {
	var targets []sampler.Target
	for _, side := range sides {
		r := &runs[side]
		flags := append(q.flags(), r.flags(kinds)...)
		r.execution, err = l.start(ctx, launch{side: side, iterations: n, flags: flags, core: core})
		if err != nil {
			break
		}
		targets = append(targets, sampler.Target{PID: r.cmd.Process.Pid, Profile: r.file("cpu")})
	}
	var sampling sync.WaitGroup
	done := make(chan struct{})
	if kinds.cpu {
		sampling.Go(func() { sampler.Run(targets, core, done) })
	}
	for _, side := range sides[:len(targets)] {
		errWait := runs[side].wait()
		err = cmp.Or(err, errWait)
	}
	close(done)
	sampling.Wait()
	return err
}

func (r profiledRun) flags(kinds profileKinds) []string {
	flags := []string{"-test.memprofile=" + r.file("memory")}
	if kinds.everyAllocation {
		flags = append(flags, "-test.memprofilerate=1")
	}
	if kinds.cpu {
		flags = append(flags, "-test.cpuprofile="+r.file("cpu"))
	}
	if kinds.waits {
		flags = append(flags, "-test.blockprofile="+r.file("waits"))
	}
	return flags
}

func (q *inquiry) readPair(
	side int, long, short profiledRun, kinds profileKinds,
) (p profiledPair, err error) {
	p.reading, err = long.result(q.name)
	read := func(kind string) blame.Pair {
		longProfile, errLong := q.readProfile(side, long.file(kind))
		shortProfile, errShort := q.readProfile(side, short.file(kind))
		err = cmp.Or(err, errLong, errShort)
		return blame.Pair{Long: longProfile, Short: shortProfile}
	}
	p.memory = read("memory")
	if kinds.waits {
		p.waits = read("waits")
	}
	if kinds.cpu {
		p.cpu = read("cpu")
	}
	if kinds.cpu && err == nil {
		p.cpu.ScaleTo(long.cpu, short.cpu)
	}
	return p, err
}

func (q *inquiry) readProfile(side int, file string) (*profile.Profile, error) {
	p, err := parseProfileFile(file)
	if err != nil {
		return nil, err
	}
	rename := func(file string) string { return q.gate.trees[side].sourceName(file, q.folders[side]) }
	blame.Detach(p, path.Base(q.path)+".test", rename)
	return p, nil
}
