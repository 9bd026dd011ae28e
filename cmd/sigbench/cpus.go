package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/internal/table"
)

func cpusCommand() *cli.Command {
	return &cli.Command{
		Name: "cpus", Usage: "line up run folders from different machines", ArgsUsage: "RUN…",
		Description: "A run is named after its folder.\n\n" + example("sigbench cpus intel graviton --price intel=0.36 --price graviton=0.29"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "baseline", Usage: "`NAME` of the run to compare with (default: the first)"},
			&cli.StringSliceFlag{Name: "price", Usage: "`NAME=PER_HOUR`, the price of a whole machine"},
			formatFlag("csv", "html"),
		},
		Action: compareCPUs,
	}
}

func compareCPUs(_ context.Context, c *cli.Command) error {
	prices := map[string]float64{}
	for _, text := range c.StringSlice("price") {
		i := strings.LastIndexByte(text, '=')
		price, err := strconv.ParseFloat(strings.TrimPrefix(text[i+1:], "$"), 64)
		if i < 1 || err != nil || !(price > 0) || math.IsInf(price, 0) {
			return fmt.Errorf("--price %q is not like NAME=0.36", text)
		}
		prices[text[:i]] = price
	}
	all, err := runs.OpenAll(c.Args().Slice())
	switch {
	case err != nil:
		return err
	case len(all) == 0:
		return errors.New("name one or more run folders")
	case len(all) == 1 && len(all[0].Variants) > 0:
		all = all[0].Variants
	}
	comparison, err := cpus.Compare(all, c.String("baseline"), prices)
	if err != nil {
		return err
	}
	if c.String("format") != "csv" {
		return printAs(c, comparison, report.CPUs(comparison))
	}
	for _, warning := range comparison.Warnings {
		warn(table.Printable(warning))
	}
	_, err = fmt.Print(report.CPUsCSV(comparison))
	return err
}
