package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench"
	"github.com/sigbench/sigbench/core"
)

func benchCommand() *cli.Command {
	return &cli.Command{
		Name:  "bench",
		Usage: "run the built-in benchmarks and print Go benchmark format",
		Description: example(
			"sigbench bench --filter 'Verify/canonical/small' --count 6",
			"",
			"sigbench bench --filter 'Verify/canonical' --count 10 | benchstat -col /impl -",
			"sigbench bench --scheme slack --scheme acme.toml",
		),
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:  "filter",
				Usage: "run the benchmarks that match `RE`, as in go test -bench; it may name any scheme",
			},
			&cli.StringSliceFlag{
				Name:      "scheme",
				Usage:     "measure only this `SCHEME`, a name or FILE.toml; may be repeated",
				TakesFile: true,
			},
			allSchemesFlag(),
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
	o.Schemes, err = benchedSchemes(c)
	if err != nil {
		return err
	}
	if c.IsSet("scheme") && o.Filter == "" {
		o.Filter = ofSchemesOnly
	}
	return bench.Run(ctx, os.Stdout, o)
}

// ofSchemesOnly is a filter that leaves out the benchmarks of bare hashes.
const ofSchemesOnly = "/^scheme="

func allSchemesFlag() cli.Flag {
	return &cli.BoolFlag{
		Name:  "all-schemes",
		Usage: "cover every built-in scheme, not only the five vendors' with sigv4 and jwt-hs256",
	}
}

// benchedSchemes returns those that the flags ask for, each once.
func benchedSchemes(c *cli.Command) ([]core.Scheme, error) {
	var schemes []core.Scheme
	switch {
	case c.Bool("all-schemes"):
		schemes = core.Schemes()
	case !c.IsSet("scheme"):
		schemes = bench.DefaultSchemes(c.String("filter"))
	}
	for _, name := range c.StringSlice("scheme") {
		scheme, err := readScheme(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(schemes, scheme) {
			schemes = append(schemes, scheme)
		}
	}
	return schemes, nil
}
