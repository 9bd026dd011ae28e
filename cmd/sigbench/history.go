package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/report"
)

const defaultHistory = "bench-history"

var historyExample = []string{
	"sigbench bench --filter 'Verify/canonical/small' --count 6 >bench.txt",
	"sigbench history add --commit v1.0 bench.txt",
}

func historyCommand() *cli.Command {
	return &cli.Command{
		Name:        "history",
		Usage:       "keep results over commits and find where they changed",
		Description: example(slices.Concat(historyExample, []string{"sigbench history show"})...),
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:      "store",
				Value:     defaultHistory,
				Usage:     "`DIR` of the history",
				TakesFile: true,
			},
		},
		Commands: []*cli.Command{historyAddCommand(), historyShowCommand()},
	}
}

func historyAddCommand() *cli.Command {
	return &cli.Command{
		Name:        "add",
		Usage:       "add run folders, gate results or benchmark files",
		ArgsUsage:   "RESULT…",
		Description: example(slices.Concat(historyExample, []string{"", "sigbench history add gate-results"})...),
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:  "commit",
				Usage: "`REF` or label of the commit (default: the result's own, or HEAD)",
			},
			&cli.StringFlag{
				Name:  "machine",
				Usage: "`NAME` that tells this machine from others with the same CPU",
			},
		},
		Action: addHistory,
	}
}

func addHistory(ctx context.Context, c *cli.Command) error {
	if !c.Args().Present() {
		return errors.New("name a run folder, a gate result or a benchmark file")
	}
	labels := history.Labels{Commit: c.String("commit"), Machine: c.String("machine")}
	for _, input := range c.Args().Slice() {
		path, warnings, err := history.AddWithWarnings(ctx, c.String("store"), input, labels)
		for _, warning := range warnings {
			warn(report.Inert(warning))
		}
		if err != nil {
			return err
		}
		fmt.Println(path)
	}
	return nil
}

func historyShowCommand() *cli.Command {
	return &cli.Command{
		Name:        "show",
		Usage:       "show each series with its shifts and drift",
		Description: example(slices.Concat(historyExample, []string{"sigbench history show --bench Verify"})...),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "bench", Usage: "only benchmarks whose name matches `RE`"},
			&cli.StringFlag{Name: "machine", Usage: "only machines whose name contains `TEXT`"},
			&cli.IntFlag{Name: "last", Value: 500, Usage: "commits to look at", Validator: positive[int]},
			thresholdFlag("the least `CHANGE` to report"),
			formatFlag(),
		},
		Action: showHistory,
	}
}

// A shownHistory is the JSON that history show prints.
type shownHistory struct {
	Version int              `json:"version"`
	Series  []history.Series `json:"series"`
}

func showHistory(_ context.Context, c *cli.Command) error {
	pattern, err := regexp.Compile(c.String("bench"))
	if err != nil {
		return fmt.Errorf("--bench: %w", err)
	}
	wanted := func(s *history.Series) bool {
		nameMatches := pattern.MatchString(s.Name) || pattern.MatchString("Benchmark"+s.Name)
		return nameMatches && strings.Contains(s.Machine, c.String("machine"))
	}
	query := history.Query{Threshold: threshold(c), Last: c.Int("last"), Keep: wanted}
	series, err := history.Show(c.String("store"), query)
	if err != nil {
		return err
	}
	if len(series) == 0 {
		return errors.New("no series matches --bench and --machine")
	}
	return printAs(c, shownHistory{Version: history.Version, Series: series}, report.History(series))
}
