package main

import (
	"context"
	"fmt"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench"
	"github.com/sigbench/sigbench/cmd/internal/progress"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/runner"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/runfolder"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:        "run",
		Usage:       "benchmark the schemes, attack the built-in target, and write a run folder",
		Description: example("sigbench run --quick", "", "sigbench run --isa generic,avx2,avx512 --out results/today"),
		Flags:       runFlags(),
		Action:      runEverything,
	}
}

func runFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "quick", Usage: "take about half a minute, with wider intervals"},
		allSchemesFlag(),
		&cli.StringFlag{
			Name:      "out",
			Usage:     "new or empty `DIR` for the results (default: under results/)",
			TakesFile: true,
		},
	}
}

func runEverything(ctx context.Context, c *cli.Command) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	schemes := bench.DefaultSchemes("")
	if c.Bool("all-schemes") {
		schemes = core.Schemes()
	}
	status := progress.New(os.Stderr)
	run, err := runner.Run(ctx, runner.Options{
		Quick:    c.Bool("quick"),
		Schemes:  schemes,
		Out:      c.String("out"),
		ISAs:     isas(c),
		History:  defaultHistory,
		Progress: status.Set,
	})
	status.Clear()
	if run == nil {
		return err
	}
	fmt.Printf("%s\nThe report is %s\n", report.RunText(run), run.Path(runfolder.ReportFile))
	if err != nil {
		return err
	}
	if err := runner.Check(run); err != nil {
		return failed(err)
	}
	return nil
}
