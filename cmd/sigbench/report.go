package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/internal/inputs"
	"github.com/sigbench/sigbench/internal/report"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name: "report", Usage: "report on run folders, summaries or vegeta result files, merged", ArgsUsage: "INPUT…",
		Description: example("sigbench report results.bin --summary summary.json"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "summary", Usage: "write the merged attack's summary to `FILE`, or - for standard output", TakesFile: true},
			sloFlag(),
		},
		Action: runReport,
	}
}

func runReport(_ context.Context, c *cli.Command) error {
	slo, err := parseSLO(c)
	if err := cmp.Or(err, checkSummaryPath(c)); err != nil {
		return err
	}
	paths := c.Args().Slice()
	if len(paths) == 0 {
		if isTerminal(os.Stdin) {
			return errors.New("name a run folder, a summary or a result file")
		}
		paths = []string{"-"}
	}
	set, err := inputs.Read(paths)
	if err != nil {
		return err
	}
	if set.Attack == nil && (slo != nil || summaryPath(c) != "") {
		return errors.New("--summary and --slo need attack results or summaries; those of a run folder are its attack-* files")
	}
	out := textOutput(c)
	for _, run := range set.Runs {
		fmt.Fprint(out, report.RunText(run))
	}
	for _, r := range set.Capacities {
		fmt.Fprint(out, report.Capacity(r).Text())
	}
	if set.Attack == nil {
		return nil
	}
	return finishAttack(c, out, set.Attack, slo)
}
