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
		Name:        "worker",
		Usage:       "carry out the orders of sigbench fleet",
		Hidden:      true,
		Description: example("srun sigbench worker"),
		Flags: []cli.Flag{
			&cli.StringFlag{
				Name:  "order",
				Usage: "the one `ORDER`; without it, orders come on standard input",
			},
		},
		Action: runWorker,
	}
}

func runWorker(ctx context.Context, c *cli.Command) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	// The variables of both schedulers may be set, as a coordinator may itself run
	// under the other one. Only Kubernetes gives an --order.
	indexVariable := "SLURM_PROCID"
	if c.IsSet("order") {
		indexVariable = "JOB_COMPLETION_INDEX"
	}
	index, err := strconv.Atoi(os.Getenv(indexVariable))
	if err != nil {
		return errors.New("a worker is started by sigbench fleet, and needs " + indexVariable)
	}
	if c.IsSet("order") {
		return fleet.WorkOnce(ctx, os.Stdout, index, c.String("order"))
	}
	return fleet.Work(ctx, os.Stdin, os.Stdout, index)
}
