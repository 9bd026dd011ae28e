package main

import (
	"errors"
	"os"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/shard"
	"github.com/sigbench/sigbench/loadgen"
)

func shardFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name:  "shard",
			Usage: "send part `I/N` of -rate, I from 0; auto reads Slurm's or Kubernetes' variables",
		},
		&cli.StringFlag{Name: "start-at", Usage: "start at `TIME` (RFC 3339), the same for every shard"},
	}
}

func setShard(c *cli.Command, a *loadgen.Attack) (err error) {
	if c.IsSet("start-at") {
		if a.StartAt, err = time.Parse(time.RFC3339, c.String("start-at")); err != nil {
			return errors.New("--start-at must be in RFC 3339 with a zone, such as 2027-01-15T08:00:00Z")
		}
	}
	if c.IsSet("shard") {
		a.Shard, err = shard.Parse(c.String("shard"), os.Getenv)
	}
	return err
}
