package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/cmd/internal/progress"
	"github.com/sigbench/sigbench/cmd/internal/report"
)

func gateCommand() *cli.Command {
	return &cli.Command{
		Name:      "gate",
		Usage:     "fail if the work tree's Go benchmarks are slower than at a git ref",
		ArgsUsage: "[PACKAGE…]",
		Description: example(
			"sigbench gate --max-time 10m  # in a Go repository with benchmarks",
			"",
			"sigbench gate --base v1.4.0 --bench 'Parse|Encode' ./...",
		),
		Flags: slices.Concat(
			inGroup("What to compare", gateScopeFlags()...),
			inGroup("How to decide", gateVerdictFlags()...),
			inGroup("Output", gateOutputFlags()...),
		),
		Action: runGate,
	}
}

func gateScopeFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name:  "base",
			Usage: "git `REF` to compare with (default: the CI job's, or else the merge base)",
		},
		&cli.StringFlag{Name: "bench", Value: ".", Usage: "benchmarks that match `RE`, as in go test -bench"},
		&cli.StringFlag{Name: "skip", Usage: "leave out benchmarks that match `RE`, as in go test -skip"},
		&cli.BoolFlag{Name: "all", Usage: "measure even the benchmarks that cannot have changed"},
		&cli.StringFlag{Name: "tags", Usage: "build `TAGS`, as in go test"},
		&cli.StringFlag{
			Name:  "prepare",
			Usage: "shell `COMMAND` that makes the base's git-ignored files, such as generated code",
		},
	}
}

func gateVerdictFlags() []cli.Flag {
	return []cli.Flag{
		thresholdFlag("the `SLOWDOWN` that fails"),
		&cli.DurationFlag{
			Name:      "budget",
			Value:     30 * time.Second,
			Usage:     "time after which a doubtful benchmark is given up",
			Validator: positive[time.Duration],
		},
		&cli.DurationFlag{
			Name:        "max-time",
			Usage:       "time after which the whole run stops, and reports what it knows",
			Validator:   positive[time.Duration],
			HideDefault: true,
		},
		&cli.BoolFlag{Name: "fail-fast", Usage: "spend no more rounds on doubtful benchmarks once one is slower"},
		&cli.BoolFlag{Name: "wall", Usage: "measure everything by interleaved wall time"},
	}
}

func gateOutputFlags() []cli.Flag {
	return []cli.Flag{
		formatFlag("github"),
		&cli.BoolFlag{Name: "verbose", Usage: "list every benchmark in text, and whole messages"},
		&cli.StringFlag{
			Name:      "out",
			Usage:     "`DIR` for gate.json, gate.md, samples and profiles (default: a new temporary one)",
			TakesFile: true,
		},
	}
}

func runGate(ctx context.Context, c *cli.Command) error {
	if threshold(c) == 0 {
		return errors.New("--threshold must be above zero: no measurement can show that nothing changed")
	}
	if err := prepareGateDir(c.String("out")); err != nil {
		return err
	}
	measuring, stop := interruptible(ctx)
	defer stop()
	status := progress.New(os.Stderr)
	r, errRun := gate.Run(measuring, gate.Options{
		Base:      c.String("base"),
		Packages:  c.Args().Slice(),
		Bench:     c.String("bench"),
		Skip:      c.String("skip"),
		All:       c.Bool("all"),
		MaxTime:   c.Duration("max-time"),
		Tags:      c.String("tags"),
		Prepare:   c.String("prepare"),
		Threshold: threshold(c),
		Budget:    c.Duration("budget"),
		Wall:      c.Bool("wall"),
		FailFast:  c.Bool("fail-fast"),
		Progress:  func(text string) { status.SetInPhases(report.Inert(text)) },
	})
	status.Clear()
	if r == nil {
		return inertError(errRun)
	}
	return cmp.Or(publishGate(ctx, c, r), judgeGate(r, errRun))
}

// inertError is for an error that may quote the user's code.
func inertError(err error) error { return errors.New(report.Inert(err.Error())) }

// judgeGate takes an interruption for the end of the time, and not for an error.
func judgeGate(r *gate.Result, errRun error) error {
	if len(r.Failures) > 0 { // which the report lists
		first := r.Failures[0]
		name := strings.TrimSpace(first.Package + " " + first.Name)
		return inertError(fmt.Errorf("a benchmark of the %s failed: %s", first.Side, name))
	}
	if errRun != nil && r.Stopped != "interrupt" {
		return inertError(errRun)
	}
	why := "too noisy for this threshold; raise --threshold, or narrow --bench"
	if r.Stopped != "" {
		why = "stopped by " + r.Stopped + " before every benchmark was decided"
	}
	return judgeComparison(&r.Report, why)
}
