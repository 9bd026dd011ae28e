// Command gaterates measures how often the gate cries wolf and how often it
// misses a slowdown, next to benchstat's statistics on one run after another. It
// makes a repository with five benchmarks, and edits it for each trial.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/table"
)

//go:embed testdata/work_test.go
var benchmarks string

var (
	noisy   = flag.Bool("noisy", false, "run beside a process that loads every core in bursts")
	scale   = flag.Float64("scale", 1, "share of the 50, 20 and 10 trials to run")
	verbose = flag.Bool("v", false, "print every benchmark of every trial")
)

type experiment struct {
	name      string
	trials    int
	morePct   int
	threshold float64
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
	out := table.New("edit", "trials", "gate fails", "inconclusive", "s/benchmark", "sequential fails")
	for _, e := range []experiment{{"unrelated", 50, 0, 0.02}, {"4% more work", 20, 4, 0.02}, {"2% more work, threshold 1%", 10, 2, 0.01}} {
		e.trials = max(int(float64(e.trials)**scale), 1)
		row, err := r.try(e)
		if err != nil {
			return err
		}
		log.Print(row)
		out.Add(row...)
	}
	fmt.Print(out.Text())
	return nil
}

// A repo is the directory of the repository under test.
type repo string

func (r repo) run(name string, args ...string) ([]byte, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = string(r), os.Stderr
	return cmd.Output()
}

func (r repo) write(name, text string) error {
	return os.WriteFile(filepath.Join(string(r), name), []byte(text), 0o600)
}

// edit sets the amount of work, beside a live function of the given size that no
// benchmark calls.
func (r repo) edit(morePct, unrelated int) error {
	return r.write("edit.go", fmt.Sprintf("package work\n\nconst steps = %d\n\nvar Other int\n\nfunc init() { other() }\n\n//go:noinline\nfunc other() {\n%s}\n",
		100+morePct, strings.Repeat("\tif Other%7 == 3 { println(Other) }\n", unrelated)))
}

func (r repo) create() error {
	if err := errors.Join(os.Mkdir(string(r), 0o700), r.write("go.mod", "module example.com/work\n\ngo 1.24\n"), r.write("work_test.go", benchmarks), r.edit(0, 0)); err != nil {
		return err
	}
	_, err := r.run("sh", "-c", "git init -q && git add . && git -c user.name=gaterates -c user.email=gaterates@example.com commit -qm base && go test -c -o ../old.test")
	return err
}

func (r repo) try(e experiment) (row []string, err error) {
	var fails, inconclusive, sequentialFails int
	var seconds float64
	for trial := range e.trials {
		if err := r.edit(e.morePct, 1+trial); err != nil {
			return nil, err
		}
		result, err := gate.Run(context.Background(), gate.Options{Dir: string(r), Base: "HEAD", Threshold: e.threshold, FailFast: e.morePct > 0})
		if err != nil {
			return nil, err
		}
		sequential, err := r.oneAfterAnother(e.threshold)
		if err != nil {
			return nil, err
		}
		seconds += result.MeasureSeconds / 5
		if e.fails(&result.Report) {
			fails++
		} else if result.Verdict == compare.Inconclusive {
			inconclusive++
		}
		if e.fails(sequential) {
			sequentialFails++
		}
		describe(e, result)
	}
	return []string{e.name, fmt.Sprint(e.trials), fmt.Sprint(fails), fmt.Sprint(inconclusive), table.Figure(seconds / float64(e.trials)), fmt.Sprint(sequentialFails)}, nil
}

// fails counts a slowdown as caught only in the benchmark that has it.
func (e experiment) fails(r *compare.Report) bool {
	if e.morePct > 0 {
		return r.Rows[0].Verdict == compare.Slower
	}
	return r.Verdict == compare.Slower
}

func describe(e experiment, r *gate.Result) {
	log.Printf("%s: %s; %.1f s measuring, %.1f s building", e.name, r.Verdict, r.MeasureSeconds, r.BuildSeconds)
	for _, row := range r.Rows {
		if row.Control != nil && (*verbose || row.Verdict == compare.Inconclusive) {
			log.Printf("  %-15s %+.2f%% (%+.2f to %+.2f), control %+.2f%% (%+.2f to %+.2f), %d rounds: %s %s", row.Name,
				100*row.Change.Estimate, 100**row.Change.Low, 100**row.Change.High,
				100*row.Control.Estimate, 100**row.Control.Low, 100**row.Control.High, row.NewSamples, row.Verdict, row.Why)
		}
	}
}

// oneAfterAnother is the usual way: ten runs of the old, then ten of the new.
func (r repo) oneAfterAnother(threshold float64) (*compare.Report, error) {
	if _, err := r.run("go", "test", "-c", "-o", "../new.test"); err != nil {
		return nil, err
	}
	for _, side := range []string{"../old", "../new"} {
		out, err := r.run(side+".test", "-test.bench=.", "-test.count=10", "-test.benchtime=20ms")
		if err := errors.Join(err, r.write(side+".txt", string(out))); err != nil {
			return nil, err
		}
	}
	return compare.Paths(filepath.Join(string(r), "../old.txt"), filepath.Join(string(r), "../new.txt"), threshold)
}
