package gate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sigbench/sigbench/bench/gate/internal/filewatch"
	"github.com/sigbench/sigbench/bench/gate/internal/trap"
	"github.com/sigbench/sigbench/bench/gate/internal/treediff"
)

// rehearsalPatience ends a run for a round's time, which can take minutes if the
// benchmark stops its timer for most of each iteration.
const rehearsalPatience = 5 * time.Second

// A rehearsal runs benchmarks only to see whether they meet a trap, or a file that differs.
type rehearsal struct {
	*gate
	layout *layout
	traps  []*trap.Binary // of each side, or none
	files  []treediff.Difference
}

// A sighting is something that differs, and that a run has met.
type sighting struct {
	function string
	file     string
}

func (s sighting) Error() string {
	if s.file != "" {
		return "uses " + s.file + ", which differs"
	}
	return "runs " + s.function + ", which differs or starts a process"
}

// playAll runs all the benchmarks of a package with one build, in a process for each core.
// It returns their names, and reports whether they have met nothing.
func (r *rehearsal) playAll(ctx context.Context, functions []string) (names []string, isClear bool) {
	sides := []int{work}
	if slices.ContainsFunc(r.files, func(d treediff.Difference) bool { return !d.Exists[work] }) {
		sides = append(sides, base) // a file can be seen to open only where it is
	}
	size := max((len(functions)+int(r.pool.size)-1)/int(r.pool.size), 1)
	shares := slices.Collect(slices.Chunk(functions, size))
	found := make([][]string, len(shares))
	group, ctx := errgroup.WithContext(ctx)
	for i := range shares {
		var others []string
		for _, function := range slices.Concat(slices.Concat(shares[:i]...), slices.Concat(shares[i+1:]...)) {
			others = append(others, exactly(function))
		}
		flags := r.layout.selecting(cmp.Or(r.Bench, "."), others...)
		group.Go(func() (err error) {
			found[i], err = r.playShare(ctx, sides, flags)
			return err
		})
	}
	isClear = group.Wait() == nil && len(shares) > 0
	return appendNew(nil, slices.Concat(found...)), isClear
}

func (r *rehearsal) playShare(ctx context.Context, sides []int, flags []string) (names []string, err error) {
	for _, side := range sides {
		err := r.pool.withOne(ctx, func([]int) error {
			e, err := r.runForARound(ctx, side, nil, flags)
			if err != nil {
				return err
			}
			for _, result := range e.output.results {
				names = append(names, result.name)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

// playEach runs each benchmark in processes of its own, as the rounds would, and settles
// those that meet nothing. place is for the status.
func (r *rehearsal) playEach(ctx context.Context, benchmarks []*benchmark, place string) error {
	if err := r.playStart(ctx); err != nil {
		return err
	}
	var done atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(int(r.pool.size))
	for _, b := range benchmarks {
		group.Go(func() error {
			r.decide(ctx, b)
			r.status(fmt.Sprintf("finding what has changed: %d of %d benchmarks of %s",
				done.Add(1), len(benchmarks), place))
			return ctx.Err()
		})
	}
	return group.Wait()
}

// playStart runs no benchmark, but every init and TestMain.
func (r *rehearsal) playStart(ctx context.Context) error {
	return r.pool.withAll(ctx, func() error {
		for side := range r.trees {
			_, err := r.run(ctx, side, nil, r.patience, []string{"-test.bench=^$"})
			if seen, ok := errors.AsType[sighting](err); ok {
				return doubt("an init or TestMain " + seen.Error())
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *rehearsal) decide(ctx context.Context, b *benchmark) {
	err := r.pool.withOne(ctx, func(core []int) error { return r.play(ctx, b.name, core) })
	seen, _ := errors.AsType[sighting](err)
	if err != nil && seen.function == "" && r.pool.size > 1 {
		// Its neighbour may have opened the file, or taken the port.
		err = r.pool.withAll(ctx, func() error { return r.play(ctx, b.name, nil) })
	}
	_, hasMet := errors.AsType[sighting](err)
	switch {
	case err == nil:
		b.settleAsUnchanged()
	case hasMet:
		b.suspicion = surelyChanged
	default:
		b.suspicion = possiblyChanged
	}
}

// play runs a benchmark on both sides. They do the same until they meet a difference,
// so either speaks for both, and one can show what it does with only one core.
func (r *rehearsal) play(ctx context.Context, name string, core []int) error {
	if err := r.playSide(ctx, name, work, nil); err != nil {
		return err
	}
	return r.playSide(ctx, name, base, core)
}

func (r *rehearsal) playSide(ctx context.Context, name string, side int, core []int) error {
	e, err := r.runForARound(ctx, side, core, r.layout.only(name))
	if _, hung := errors.AsType[hang](err); hung {
		return r.playByCount(ctx, name, side, core)
	}
	if err != nil {
		return err
	}
	_, err = e.result(name)
	return err
}

// playByCount raises the iterations until they take a round's time, timed or not.
func (r *rehearsal) playByCount(ctx context.Context, name string, side int, core []int) error {
	const growth = 8
	var setUp time.Duration
	for n := fewIterations; ; n *= growth {
		flags := append(r.layout.only(name), fmt.Sprintf("-test.benchtime=%dx", n))
		e, err := r.run(ctx, side, core, r.patience, flags)
		if err != nil {
			return err
		}
		result, err := e.result(name)
		if err != nil {
			return err
		}
		setUp = cmp.Or(setUp, e.wall)
		beyondSetUp := e.wall - 2*setUp // clear of its noise
		took := max(result.seconds*float64(n), beyondSetUp.Seconds())
		if took >= roundTime.Seconds() || n > maxIterations/growth {
			return nil
		}
	}
}

func (r *rehearsal) runForARound(
	ctx context.Context, side int, core []int, flags []string,
) (*execution, error) {
	flags = append(slices.Clone(flags), "-test.benchtime="+roundTime.String())
	return r.run(ctx, side, core, rehearsalPatience, flags)
}

// run returns a sighting as its error if there is one.
func (r *rehearsal) run(
	ctx context.Context, side int, core []int, patience time.Duration, flags []string,
) (*execution, error) {
	root := r.trees[side].root
	var paths []string
	for _, d := range r.files {
		paths = append(paths, filepath.Join(root, d.Path))
	}
	log, err := os.CreateTemp(r.scratch, "testlog")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.Remove(log.Name()) }() // it goes with the scratch folder at the latest
	defer log.Close()
	flags = append(slices.Clone(flags), "-test.testlogfile="+log.Name())

	var e *execution
	var errRun error
	opened, errOpened := filewatch.Opened(paths, func() {
		e, errRun = r.execute(ctx, side, core, patience, flags)
	})
	logged, errLogged := filewatch.Logged(log, r.layout.dirs[side], paths)
	if file, ok := within(root, cmp.Or(logged, opened)); ok {
		return nil, sighting{file: file}
	}
	return e, cmp.Or(errOpened, errRun, errLogged)
}

func (r *rehearsal) execute(
	ctx context.Context, side int, core []int, patience time.Duration, flags []string,
) (*execution, error) {
	p := r.layout.pkg
	l := &layout{
		pkg:      &pkg{dirs: p.dirs, short: p.short, patience: patience},
		binaries: r.layout.binaries,
	}
	l.env[side] = append(slices.Clone(p.env[side]), trap.Env)
	e, err := l.start(ctx, launch{side: side, iterations: 1, flags: flags, core: core})
	if err != nil {
		return nil, err
	}
	err = e.wait()
	if err == nil || len(r.traps) == 0 {
		return e, err
	}
	if function, found := r.traps[side].Met(e.output.end); found {
		return nil, sighting{function: cmp.Or(function, "code")}
	}
	return e, err
}
