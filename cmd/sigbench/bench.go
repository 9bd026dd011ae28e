package main

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench"
)

func benchCommand() *cli.Command {
	return &cli.Command{
		Name:        "bench",
		Usage:       "run the built-in benchmarks and print Go benchmark format",
		Description: example("sigbench bench --filter 'Verify/canonical/small' --count 10 | benchstat -col /impl -"),
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:  "filter",
				Usage: "run the benchmarks that match `RE`, as in go test -bench",
			},
			&cli.IntFlag{
				Name:      "count",
				Value:     1,
				Usage:     "samples of each benchmark",
				Validator: positive[int],
			},
			&cli.StringFlag{
				Name:  "benchtime",
				Value: "100ms",
				Usage: "`LENGTH` of a sample: a time, or iterations such as 1000x",
			},
		},
		Action: runBench,
	}
}

func runBench(ctx context.Context, c *cli.Command) (err error) {
	o := bench.Options{Filter: c.String("filter"), Count: c.Int("count")}
	length := c.String("benchtime")
	if n, ok := strings.CutSuffix(length, "x"); ok {
		o.Iterations, err = strconv.Atoi(n)
	} else {
		o.Time, err = time.ParseDuration(length)
	}
	hasLength := o.Iterations > 0 || o.Time > 0
	if err != nil || !hasLength {
		return fmt.Errorf("--benchtime %q is neither a time such as 100ms nor iterations such as 1000x", length)
	}
	return bench.Run(ctx, os.Stdout, o)
}
