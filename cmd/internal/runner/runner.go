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

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/bench"
	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/cmd/internal/version"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// Options choose the kind of run.
type Options struct {
	Quick    bool
	Out      string   // the run folder; empty means a new one under results/
	ISAs     []string // to compare, if there are several
	History  string   // a store to show in the report, if it exists
	Progress func(status string)
}

// Six samples are the fewest that give a median a 95 % interval.
var (
	quick = runfolder.Settings{Quick: true, Count: 6, BenchSeconds: 0.003, AttackRate: 1000, AttackSeconds: 0.5, StepSeconds: 0.2}
	full  = runfolder.Settings{Count: 10, BenchSeconds: 0.02, AttackRate: 2000, AttackSeconds: 3, StepSeconds: 1}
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
		Commit: version.Commit(), GoVersion: runtime.Version(), Started: time.Now().UTC().Truncate(time.Second),
		Machine: machine.Describe(), Settings: r.settings,
	})
	if err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{r.benchmark, r.compareISAs, r.attack, r.capacity} {
		if err := step(ctx); err != nil || ctx.Err() != nil {
			return r.Run, cmp.Or(ctx.Err(), err, r.writeReport())
		}
	}
	r.Manifest.Complete = true
	return r.Run, cmp.Or(r.SaveManifest(), r.writeReport())
}

func (r *runner) writeReport() error {
	material := report.Material{Runs: []*runs.Run{r.Run}}
	var errHistory error
	if entries, _ := os.ReadDir(r.History); len(entries) > 0 {
		material.History, errHistory = history.Show(r.History, history.Query{Threshold: report.HistoryThreshold, Keep: func(s *history.Series) bool {
			return strings.Contains(s.Machine, r.Manifest.CPU)
		}})
	}
	page, err := report.Page(material).HTML()
	if err != nil {
		return err
	}
	return cmp.Or(atomicfile.Write(r.Path(runfolder.ReportFile), page), errHistory)
}

func (r *runner) benchmark(ctx context.Context) error {
	var text bytes.Buffer
	var filter string
	if r.Manifest.Emulator != "" { // its times are worthless, so spare it the slow 1MiB case
		filter = "//=([^1]|1[^M])"
	}
	err := bench.Run(ctx, &text, bench.Options{
		Filter: filter,
		Count:  r.settings.Count, Time: seconds(r.settings.BenchSeconds),
		Progress: func(done, total int, group string) {
			r.Progress(fmt.Sprintf("benchmarks %d/%d: %s", done+1, total, group))
		},
	})
	return cmp.Or(err, r.SaveBench(text.Bytes()))
}

func (r *runner) attack(ctx context.Context) (err error) {
	target, err := child.Start(ctx, child.Options{})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, target.Stop()) }()
	for i, scheme := range core.Schemes() {
		r.Progress(fmt.Sprintf("attacks %d/%d: %v", i+1, len(core.Schemes()), scheme))
		if err := r.attackWith(ctx, target, scheme); err != nil || ctx.Err() != nil {
			return err
		}
	}
	return nil
}

func (r *runner) attackWith(ctx context.Context, target *child.Target, scheme core.Scheme) error {
	targets, err := sizing.SampleTargets(target.URL, scheme, sample.Shape{})
	if err != nil {
		return err
	}
	var results bytes.Buffer
	attack := loadgen.Attack{
		Name: scheme.String(), Targets: targets, Results: vegeta.NewEncoder(&results),
		Pacer: vegeta.Rate{Freq: r.settings.AttackRate, Per: time.Second}, Duration: seconds(r.settings.AttackSeconds),
		Scheme: scheme, Keys: []*core.Key{target.Key}, Invalid: 0.1, MaxWorkers: 64, Timeout: 10 * time.Second,
	}
	summary, err := attack.Run(ctx)
	if err != nil || summary.Requests == 0 {
		return err
	}
	return r.SaveAttack(summary, results.Bytes())
}

func (r *runner) capacity(ctx context.Context) error {
	slo, err := loadgen.ParseSLO(sizing.DefaultSLO)
	if err != nil {
		return err
	}
	step := seconds(r.settings.StepSeconds)
	result, err := sizing.BuiltIn(ctx,
		loadgen.Attack{Scheme: core.Canonical, Engine: loadgen.Fast},
		capacity.Search{SLO: slo, Step: step, OnStep: func(s capacity.Step) { r.Progress(fmt.Sprintf("capacity: %.0f requests/s", s.Rate)) }},
		sizing.CostOptions{Schemes: core.Schemes(), Invalid: 0.1, Turn: step / 7, Progress: r.Progress})
	if result.Summary == nil {
		return err
	}
	return cmp.Or(err, r.SaveCapacity(result))
}

// Check returns an error if the target gave a wrong answer, or none, to any
// request that was sent.
func Check(run *runs.Run) error {
	for _, s := range run.Attacks {
		if failed := s.Requests - s.Unsent - s.Successes; failed > 0 {
			return fmt.Errorf("%s: %d requests got a wrong answer or none: %v", s.Name, failed, s.Errors)
		}
	}
	return nil
}
