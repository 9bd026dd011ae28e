package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/lanes"
)

func backendFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name:    "sha256",
			Usage:   "SHA-256 `BACKEND`: " + strings.Join(digest.Backends(), ", "),
			Value:   digest.Backend(),
			Sources: cli.EnvVars("SIGBENCH_SHA256"),
		},
		&cli.StringFlag{
			Name:    "isa",
			Usage:   "vector instruction `SET`: " + strings.Join(lanes.ISAs(), ", ") + "; run compares a list",
			Value:   lanes.ISA(),
			Sources: cli.EnvVars("SIGBENCH_ISA"),
		},
	}
}

// isas returns the distinct instruction sets that --isa lists.
func isas(c *cli.Command) []string {
	list := cmp.Or(c.String("isa"), lanes.ISA())
	var names []string
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// chooseBackends tries each of the listed instruction sets, and leaves the best in use.
func chooseBackends(ctx context.Context, c *cli.Command) (context.Context, error) {
	command := c.Args().First()
	if command == "fleet" {
		return ctx, nil // the choice is for the workers' CPUs, not this one
	}
	names := isas(c)
	if len(names) > 1 && command != "run" {
		return ctx, errors.New("only run takes several instruction sets in --isa")
	}
	slices.SortFunc(names, bestISALast)
	for _, name := range names {
		if err := lanes.SetISA(name); err != nil {
			return ctx, err
		}
	}
	backend := cmp.Or(c.String("sha256"), digest.Backend())
	return ctx, digest.SetBackend(backend)
}

func bestISALast(a, b string) int {
	bestFirst := lanes.ISAs()
	return slices.Index(bestFirst, b) - slices.Index(bestFirst, a)
}
