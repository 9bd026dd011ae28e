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
)

func cpusCommand() *cli.Command {
	return &cli.Command{
		Name:      "cpus",
		Usage:     "line up run folders from different machines",
		ArgsUsage: "RUN…",
		Description: example(
			"sigbench run --quick --out native",
			"sigbench run --quick --out generic --isa generic",
			"sigbench cpus native generic",
			"",
			"sigbench cpus intel graviton --price intel=0.36 --price graviton=0.29",
		) + "A run is named after its folder.",
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:  "baseline",
				Usage: "`NAME` of the run to compare with (default: the first)",
			},
			&cli.StringSliceFlag{Name: "price", Usage: "`NAME=PER_HOUR`, the price of a whole machine"},
			formatFlag("csv", "html"),
		},
		Action: compareCPUs,
	}
}

func compareCPUs(_ context.Context, c *cli.Command) error {
	prices, err := parsePrices(c.StringSlice("price"))
	if err != nil {
		return err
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
		warnPrintable(warning)
	}
	return printText(report.CPUsCSV(comparison))
}

func parsePrices(texts []string) (map[string]float64, error) {
	prices := map[string]float64{}
	for _, text := range texts {
		equals := strings.LastIndexByte(text, '=') // a folder's name may hold one too
		amount := strings.TrimPrefix(text[equals+1:], "$")
		price, err := strconv.ParseFloat(amount, 64)
		hasName := equals > 0
		isPrice := err == nil && price > 0 && !math.IsInf(price, 0)
		if !hasName || !isPrice {
			return nil, fmt.Errorf("--price %q is not like NAME=0.36", text)
		}
		prices[text[:equals]] = price
	}
	return prices, nil
}
