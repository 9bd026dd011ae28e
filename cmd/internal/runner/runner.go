// Package runner does the main job: benchmarks, then attacks on sigbench's own
// target, each saved to a run folder as soon as it is measured.
package runner

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench"
	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/version"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// Options choose the kind of run.
type Options struct {
	Quick    bool
	Schemes  []core.Scheme // built-in ones, to benchmark and to attack with
	Out      string        // the run folder; empty means a new one under results/
	ISAs     []string      // to compare, if there are several
	History  string        // a store to show in the report, if it exists
	Progress func(status string)
}

var (
	quick = runfolder.Settings{
		Quick:         true,
		Count:         6, // the fewest samples that give a median a 95 % interval
		BenchSeconds:  0.003,
		AttackRate:    1000,
		AttackSeconds: 0.5,
		StepSeconds:   0.2,
		Timing:        benchdata.FastestTurn,
	}
	full = runfolder.Settings{
		Count:         10,
		BenchSeconds:  0.02,
		AttackRate:    2000,
		AttackSeconds: 3,
		StepSeconds:   1,
		Timing:        benchdata.FastestTurn,
	}
)

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

type runner struct {
	Options
	*runs.Run
	settings runfolder.Settings
}

// Run measures everything. Once the folder exists it is returned, with whatever
// was measured, even beside an error.
func Run(ctx context.Context, o Options) (*runs.Run, error) {
	r := runner{Options: o, settings: full}
	if o.Quick {
		r.settings = quick
	}
	var err error
	r.Run, err = runs.Create(o.Out, runfolder.Manifest{
		Commit:    version.Commit(),
		GoVersion: runtime.Version(),
		Started:   time.Now().UTC().Truncate(time.Second),
		Machine:   machine.Describe(),
		Settings:  r.settings,
	})
	if err != nil {
		return nil, err
	}
	steps := []func(context.Context) error{r.benchmark, r.compareISAs, r.attack, r.capacity}
	for _, step := range steps {
		if err := step(ctx); err != nil || ctx.Err() != nil {
			return r.Run, cmp.Or(ctx.Err(), err, r.writeReport())
		}
	}
	r.Manifest.Complete = true
	return r.Run, cmp.Or(r.SaveManifest(), r.writeReport())
}

// writeReport writes the page even if the history cannot be read.
func (r *runner) writeReport() error {
	series, errHistory := r.historyOfThisCPU()
	material := report.Material{Runs: []*runs.Run{r.Run}, History: series}
	page, err := report.Page(material).HTML()
	if err != nil {
		return err
	}
	errWrite := atomicfile.Write(r.Path(runfolder.ReportFile), page)
	return cmp.Or(errWrite, errHistory)
}

func (r *runner) historyOfThisCPU() ([]history.Series, error) {
	if entries, _ := os.ReadDir(r.History); len(entries) == 0 {
		return nil, nil
	}
	return history.Show(r.History, history.Query{
		Threshold: report.HistoryThreshold,
		Keep:      func(s *history.Series) bool { return strings.Contains(s.Machine, r.Manifest.CPU) },
	})
}

// without1MiB is a filter for every case whose name does not start with 1M.
const without1MiB = "//=([^1]|1[^M])"

func (r *runner) benchmark(ctx context.Context) error {
	var text bytes.Buffer
	var filter string
	if r.Manifest.Emulator != "" { // its times are worthless, so spare it the slow 1MiB case
		filter = without1MiB
	}
	err := bench.Run(ctx, &text, bench.Options{
		Filter:  filter,
		Schemes: r.Schemes,
		Count:   r.settings.Count,
		Time:    seconds(r.settings.BenchSeconds),
		Progress: func(done, total int, group string) {
			r.Progress(fmt.Sprintf("benchmarks %d/%d: %s", done+1, total, group))
		},
	})
	return cmp.Or(err, r.SaveBench(text.Bytes()))
}
