package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/inputs"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/internal/atomicfile"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "report on run folders, summaries or vegeta result files, merged",
		ArgsUsage: "INPUT…",
		Description: example(
			besideServe,
			"sigbench attack --scheme canonical -n 100 -output results.bin http://127.0.0.1:8080/items",
			"sigbench report results.bin --html report.html",
		),
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:      "summary",
				Usage:     "write the merged attack's summary to `FILE`, or - for standard output",
				TakesFile: true,
			},
			&cli.StringFlag{Name: "html", Usage: "write a self-contained page to `FILE`", TakesFile: true},
			&cli.StringFlag{Name: "history", Usage: "add the history in `DIR` to the page", TakesFile: true},
			sloFlag(),
		},
		Action: runReport,
	}
}

func runReport(_ context.Context, c *cli.Command) error {
	slo, err := prepareFinish(c)
	if err != nil {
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
	attack := set.Attack
	needsAttack := slo != nil || summaryPath(c) != ""
	if attack == nil && needsAttack {
		if attack, err = set.MergeTheRest(); err != nil {
			return err
		}
	}
	if slo != nil { // the page shows it too
		attack.SLO = new(slo.Check(attack))
	}
	if err := writePage(c, set); err != nil {
		return err
	}
	out := textOutput(c)
	for _, run := range set.Runs {
		fmt.Fprint(out, report.RunText(run))
	}
	for _, r := range set.Capacities {
		fmt.Fprint(out, report.Capacity(r).Text())
	}
	if attack == nil {
		return nil
	}
	return finishAttack(c, out, attack, slo)
}

func writePage(c *cli.Command, set *inputs.Set) (err error) {
	if c.String("html") == "" {
		return nil
	}
	m := report.Material{Runs: set.Runs, Capacities: set.Capacities}
	if set.Attack != nil {
		m.Attacks = append(m.Attacks, set.Attack)
	}
	if store := c.String("history"); store != "" {
		query := history.Query{Threshold: report.HistoryThreshold}
		if m.History, err = history.Show(store, query); err != nil {
			return err
		}
	}
	page, err := report.Page(m).HTML()
	if err != nil {
		return err
	}
	return atomicfile.Write(c.String("html"), page)
}
