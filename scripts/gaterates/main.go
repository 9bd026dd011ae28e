// Command gaterates measures how often the gate cries wolf and how often it
// misses a slowdown, next to the ways of using benchstat. It makes a repository
// with five benchmarks, and edits it for each trial.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

var (
	noisy   = flag.Bool("noisy", false, "run beside a process that loads every core in bursts")
	scale   = flag.Float64("scale", 1, "share of the 50, 20 and 10 trials to run")
	only    = flag.String("only", "", "run one `EDIT` alone: unrelated, 4% or 2%")
	verbose = flag.Bool("v", false, "print every benchmark of every trial")
)

type experiment struct {
	name      string
	trials    int
	morePct   int
	threshold float64
}

var experiments = []experiment{
	{name: "unrelated", trials: 50, threshold: 0.02},
	{name: "4% more work", trials: 20, morePct: 4, threshold: 0.02},
	{name: "2% more work, threshold 1%", trials: 10, morePct: 2, threshold: 0.01},
}

func main() {
	if len(os.Args) == 2 && os.Args[1] == neighbourArg {
		beANeighbour()
	}
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	chosen := slices.DeleteFunc(experiments, func(e experiment) bool {
		return !strings.HasPrefix(e.name, *only)
	})
	if len(chosen) == 0 {
		return fmt.Errorf("-only is %q, and not unrelated, 4%% or 2%%", *only)
	}
	dir, err := os.MkdirTemp("", "gaterates")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	r := repo(filepath.Join(dir, "work"))
	if err := r.create(); err != nil {
		return err
	}
	if *noisy {
		stop, err := startNeighbour()
		if err != nil {
			return err
		}
		defer stop()
	}
	out := table.New("edit", "method", "trials", "fails", "inconclusive", "s/benchmark")
	for _, e := range chosen {
		e.trials = max(int(float64(e.trials)**scale), 1)
		tallies, err := r.try(e)
		if err != nil {
			return err
		}
		for _, t := range tallies {
			seconds := table.Figure(t.seconds / float64(e.trials*benchmarkCount))
			row := []string{
				e.name,
				t.method,
				strconv.Itoa(e.trials),
				strconv.Itoa(t.fails),
				strconv.Itoa(t.inconclusive),
				seconds,
			}
			log.Print(row)
			out.Add(row...)
		}
	}
	fmt.Print(out.Text())
	return nil
}

// A tally is how one method did in an experiment.
type tally struct {
	method              string
	fails, inconclusive int
	seconds             float64 // of measuring, builds aside
}

func (t *tally) add(e experiment, r *compare.Report, seconds float64) {
	t.seconds += seconds
	if e.fails(r) {
		t.fails++
	} else if r.Verdict == compare.Inconclusive {
		t.inconclusive++
	}
}

func (r repo) try(e experiment) ([]*tally, error) {
	byGate := &tally{method: "gate"}
	inSequence := &tally{method: "benchstat, sequential"}
	inTurns := &tally{method: "benchstat, interleaved"}
	byCompare := &tally{method: "sigbench compare, interleaved"}
	for trial := range e.trials {
		if err := r.edit(e.morePct, 1+trial); err != nil {
			return nil, err
		}
		result, err := gate.Run(context.Background(), gate.Options{
			Dir:       string(r),
			Base:      "HEAD",
			Threshold: e.threshold,
			FailFast:  e.morePct > 0,
		})
		if err != nil {
			return nil, err
		}
		describe(e, result)
		byGate.add(e, &result.Report, result.MeasureSeconds)

		report, seconds, err := r.sample(sequential, e.threshold)
		if err != nil {
			return nil, err
		}
		inSequence.add(e, asBenchstat(report), seconds)

		report, seconds, err = r.sample(interleaved, e.threshold)
		if err != nil {
			return nil, err
		}
		inTurns.add(e, asBenchstat(report), seconds)
		byCompare.add(e, report, seconds)
	}
	return []*tally{byGate, inSequence, inTurns, byCompare}, nil
}

// fails counts a slowdown as caught only in the benchmark that has it.
func (e experiment) fails(r *compare.Report) bool {
	if e.morePct == 0 {
		return r.Verdict == compare.Slower
	}
	return slices.ContainsFunc(r.Rows, func(row compare.Row) bool {
		isSlowed := strings.HasPrefix(row.Name, slowed) && row.Unit == benchdata.Seconds
		return isSlowed && row.Verdict == compare.Slower
	})
}

func describe(e experiment, r *gate.Result) {
	log.Printf("%s: %s; %.1f s measuring, %.1f s building",
		e.name, r.Verdict, r.MeasureSeconds, r.BuildSeconds)
	for _, row := range r.Rows {
		if row.Control != nil && (*verbose || row.Verdict == compare.Inconclusive) {
			log.Printf("  %-15s %s, control %s, %d rounds: %s %s",
				row.Name, interval(row.Change), interval(row.Control), row.NewSamples, row.Verdict, row.Why)
		}
	}
}

func interval(c *compare.Change) string {
	return fmt.Sprintf("%+.2f%% (%+.2f to %+.2f)", 100*c.Estimate, 100**c.Low, 100**c.High)
}
