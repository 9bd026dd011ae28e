package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/machine"
)

// Options choose what [Run] measures and for how long.
type Options struct {
	Filter     string        // as in go test -bench; empty means everything
	Count      int           // samples of each benchmark; zero means 1
	Time       time.Duration // length of a sample; zero means 100 ms
	Iterations int           // if set, the operations in a sample, in place of Time
	// Progress, if set, is called before each group of benchmarks.
	Progress func(done, total int, group string)
}

// Run measures the suite and writes Go benchmark format to w as it goes.
//
// Benchmarks that are meant to be compared, those whose names differ only in
// the last part, take turns sample by sample, so that a slow spell of the
// machine hits them alike.
func Run(ctx context.Context, w io.Writer, o Options) error {
	if o.Count < 0 || o.Time < 0 || o.Iterations < 0 {
		return errors.New("the count and the time of a benchmark cannot be negative")
	}
	f, err := parseFilter(o.Filter)
	if err != nil {
		return err
	}
	groups := group(slices.DeleteFunc(suite(), func(b benchmark) bool { return !f.matches(b.name) }))
	if len(groups) == 0 {
		return fmt.Errorf("no benchmark matches %q; names look like %s", o.Filter, suite()[0].name)
	}
	if _, err := io.WriteString(w, machine.Describe().BenchmarkHeader()); err != nil {
		return err
	}
	for i, g := range groups {
		if o.Progress != nil {
			o.Progress(i, len(groups), groupName(g[0]))
		}
		if err := runGroup(ctx, w, g, o); err != nil {
			return err
		}
	}
	return nil
}

func groupName(b benchmark) string { return b.name[:strings.LastIndexByte(b.name, '/')] }

func group(all []benchmark) (groups [][]benchmark) {
	for i, b := range all {
		if i == 0 || groupName(b) != groupName(all[i-1]) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], b)
	}
	return groups
}

// A runner is a benchmark that is ready to be sampled.
type runner struct {
	benchmark
	loop   loop
	n      int
	warmUp int // operations that refill the pools before a sample
}

func runGroup(ctx context.Context, w io.Writer, g []benchmark, o Options) error {
	runners := make([]runner, len(g))
	for i, b := range g {
		r := &runners[i]
		r.benchmark, r.n = b, o.Iterations
		r.step = max(r.step, 1)
		var err error
		if r.loop, err = b.prepare(); err == nil {
			err = r.calibrate(cmp.Or(o.Time, 100*time.Millisecond))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
	}
	for round := range max(o.Count, 1) {
		for i := range runners {
			if err := ctx.Err(); err != nil {
				return err
			}
			r := &runners[(i+round)%len(runners)] // nobody always goes first
			line, err := r.sample()
			if err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
			if _, err := io.WriteString(w, line); err != nil {
				return err
			}
		}
	}
	return nil
}

// calibrate warms the benchmark up and finds the operations that fill a sample.
func (r *runner) calibrate(length time.Duration) error {
	r.warmUp = min(r.step, cmp.Or(r.n, r.step))
	start := time.Now()
	if err := r.loop(r.warmUp); err != nil || r.n > 0 {
		return err
	}
	if time.Since(start) > max(length, 15*time.Millisecond) {
		r.n, r.warmUp = r.step, min(r.step, 4) // beside so much work, cold pools cost nothing
		return nil
	}
	for n := r.step; ; n *= 4 {
		start := time.Now()
		if err := r.loop(n); err != nil {
			return err
		}
		if took := time.Since(start); took > 0 && took >= min(length/4, 10*time.Millisecond) {
			r.n = max(int(float64(n)*float64(length)/float64(took))/r.step, 1) * r.step
			return nil
		}
	}
}

func (r *runner) sample() (line string, err error) {
	// Clear the garbage of the benchmark before, then refill the pools.
	runtime.GC()
	if err := r.loop(r.warmUp); err != nil {
		return "", err
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := time.Now()
	err = r.loop(r.n)
	took := time.Since(start)
	runtime.ReadMemStats(&after)

	name, n := r.name, uint64(r.n)
	if procs := runtime.GOMAXPROCS(0); procs > 1 {
		name += fmt.Sprint("-", procs)
	}
	perOp := float64(took) / float64(n)
	line = fmt.Sprintf("%s\t%8d\t%12.2f ns/op", name, n, perOp)
	if r.bytes > 0 && took > 0 {
		line += fmt.Sprintf("\t%8.2f MB/s", float64(r.bytes)/perOp*1e3)
	}
	return line + fmt.Sprintf("\t%8d B/op\t%8d allocs/op\n",
		(after.TotalAlloc-before.TotalAlloc)/n, (after.Mallocs-before.Mallocs)/n), err
}
