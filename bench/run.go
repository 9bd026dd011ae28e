package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/machine"
)

// Options choose what [Run] measures and for how long.
type Options struct {
	Filter     string        // as in go test -bench; empty means everything
	Count      int           // samples of each benchmark; zero means 1
	Time       time.Duration // that a sample may take on average; zero means 100 ms
	Iterations int           // if set, a sample is one turn of so many operations
	// Schemes are those to measure, and may come from [core.LoadScheme]. None means
	// every built-in one; see also [DefaultSchemes].
	Schemes []core.Scheme
	// Progress, if set, is called before each visit to a group of benchmarks. A run may end short of total.
	Progress func(done, total int, group string)
}

const defaultSample = 100 * time.Millisecond

// Run measures the suite and writes Go benchmark format to w. If it is stopped, it
// writes what it has.
//
// A sample is made of many short turns, and its time is that of the fastest, plus the
// cost of collecting its garbage. That is the time on a core that is left alone.
// Benchmarks that are meant to be compared, those whose names differ only in the last
// part, take their turns in alternation. From six samples of 10 ms on, the turns are
// spread over the whole run, and a benchmark in doubt gets more of them than the others.
//
// While it takes turns, Run decides when the process collects garbage.
func Run(ctx context.Context, w io.Writer, o Options) error {
	if o.Count < 0 || o.Time < 0 || o.Iterations < 0 {
		return errors.New("the count and the time of a benchmark cannot be negative")
	}
	f, err := parseFilter(o.Filter)
	if err != nil {
		return err
	}
	schemes := o.Schemes
	if len(schemes) == 0 {
		schemes = core.Schemes()
	}
	if err := checkSchemes(schemes); err != nil {
		return err
	}
	all := suite(schemes)
	example := all[0].name
	chosen := slices.DeleteFunc(all, func(b benchmark) bool { return !f.matches(b.name) })
	groups := groupsOf(chosen, max(o.Count, 1))
	if len(groups) == 0 {
		return fmt.Errorf("no benchmark matches %q; names look like %s", o.Filter, example)
	}
	header := machine.Describe().BenchmarkHeader()
	if o.Iterations == 0 {
		header += benchdata.TimingKey + ": " + benchdata.FastestTurn + "\n"
	}
	if _, err := io.WriteString(w, header); err != nil {
		return err
	}
	m := measurement{Options: o, groups: groups}
	m.Time = cmp.Or(o.Time, defaultSample)
	return m.run(ctx, w)
}
