package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/cmd/internal/report"
)

func compareCommand() *cli.Command {
	return &cli.Command{
		Name: "compare", Usage: "compare two stored benchmark files or run folders", ArgsUsage: "OLD NEW",
		Description: example("sigbench compare old.txt new.txt --threshold 5%"),
		Flags:       []cli.Flag{thresholdFlag("the `CHANGE` for the worse that fails"), formatFlag()},
		Action: func(_ context.Context, c *cli.Command) error {
			if c.Args().Len() != 2 {
				return errors.New("compare takes two files or run folders: OLD NEW")
			}
			r, err := compare.Paths(c.Args().Get(0), c.Args().Get(1), threshold(c))
			if err != nil {
				return err
			}
			doubts := strings.Join(r.Doubts, "; ")
			return cmp.Or(printAs(c, r, report.Comparison(r)), judgeComparison(r, doubts))
		},
	}
}
