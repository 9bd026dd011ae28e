package main

import (
	"context"
	"errors"
	"os"
	"strconv"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/fleet"
)

// workerCommand is what fleet starts on each machine.
func workerCommand() *cli.Command {
	return &cli.Command{
		Name: "worker", Usage: "carry out the orders of sigbench fleet", Hidden: true,
		Description: example("srun sigbench worker"),
		Flags:       []cli.Flag{&cli.StringFlag{Name: "order", Usage: "the one `ORDER`; without it, orders come on standard input"}},
		Action: func(ctx context.Context, c *cli.Command) error {
			ctx, stop := interruptible(ctx)
			defer stop()
			// A coordinator may itself be running under the other scheduler.
			own := "SLURM_PROCID"
			if c.IsSet("order") {
				own = "JOB_COMPLETION_INDEX"
			}
			index, err := strconv.Atoi(os.Getenv(own))
			if err != nil {
				return errors.New("a worker is started by sigbench fleet, and needs " + own)
			}
			if c.IsSet("order") {
				return fleet.WorkOnce(ctx, os.Stdout, index, c.String("order"))
			}
			return fleet.Work(ctx, os.Stdin, os.Stdout, index)
		},
	}
}
