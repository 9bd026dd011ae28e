package main

import (
	"context"
	"errors"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/cmd/internal/report"
)

func compareCommand() *cli.Command {
	return &cli.Command{
		Name:      "compare",
		Usage:     "compare two stored benchmark files or run folders",
		ArgsUsage: "OLD NEW",
		Description: example(
			"sigbench bench --filter 'Verify/canonical/small' --count 6 --isa generic >old.txt",
			"sigbench bench --filter 'Verify/canonical/small' --count 6 >new.txt",
			"sigbench compare old.txt new.txt --threshold 5%",
		),
		Flags:  []cli.Flag{thresholdFlag("the `CHANGE` for the worse that fails"), formatFlag()},
		Action: runCompare,
	}
}

func runCompare(_ context.Context, c *cli.Command) error {
	paths := c.Args().Slice()
	if len(paths) != 2 {
		return errors.New("compare takes two files or run folders: OLD NEW")
	}
	r, err := compare.Paths(paths[0], paths[1], threshold(c))
	if err != nil {
		return err
	}
	if err := printAs(c, r, report.Comparison(r)); err != nil {
		return err
	}
	return judgeComparison(r, strings.Join(r.Doubts, "; "))
}
