// Command gaterates measures how often the gate cries wolf and how often it
// misses a slowdown, next to the ways of using benchstat. It makes a repository
// with five benchmarks, and edits it for each trial.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/internal/table"
)

var (
	noisy   = flag.Bool("noisy", false, "run beside a process that loads every core in bursts")
	scale   = flag.Float64("scale", 1, "share of the 50, 20 and 10 trials to run")
	only    = flag.String("only", "", "run one `EDIT` alone: unrelated, 4% or 2%")
	verbose = flag.Bool("v", false, "print every benchmark of every trial")
)

// An experiment is one kind of edit, made many times.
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
		scaled := *scale * float64(e.trials)
		e.trials = max(int(scaled), 1)
		tallies, err := r.try(e)
		if err != nil {
			return err
		}
		for _, t := range tallies {
			row := t.row(e)
			log.Print(row)
			out.Add(row...)
		}
	}
	fmt.Print(out.Text())
	return nil
}

func (t *tally) row(e experiment) []string {
	secondsEach := t.seconds / float64(e.trials*benchmarkCount)
	return []string{
		e.name,
		t.method,
		strconv.Itoa(e.trials),
		strconv.Itoa(t.fails),
		strconv.Itoa(t.inconclusive),
		table.Figure(secondsEach),
	}
}
