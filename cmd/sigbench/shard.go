package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/loadgen"
)

func shardFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "shard", Usage: "send part `I/N` of -rate, I from 0; auto reads Slurm's or Kubernetes' variables"},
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
		a.Shard, err = parseShard(c.String("shard"), os.Getenv)
	}
	return err
}

func parseShard(text string, env func(string) string) (s loadgen.Shard, err error) {
	index, count, _ := strings.Cut(text, "/")
	first := "0"
	switch tasks := cmp.Or(env("SLURM_STEP_NUM_TASKS"), env("SLURM_NTASKS")); {
	case index != "auto":
	case env("JOB_COMPLETION_INDEX") != "":
		index, count = env("JOB_COMPLETION_INDEX"), cmp.Or(count, env(fleet.ShardsVariable))
		if count == "" {
			return s, errors.New("a Kubernetes Job does not tell its pods how many they are; write --shard auto/N or set " + fleet.ShardsVariable)
		}
	case env("SLURM_ARRAY_TASK_ID") != "" && cmp.Or(tasks, "1") == "1":
		index, count, first = env("SLURM_ARRAY_TASK_ID"), cmp.Or(count, env("SLURM_ARRAY_TASK_COUNT")), cmp.Or(env("SLURM_ARRAY_TASK_MIN"), "0")
	case env("SLURM_PROCID") != "":
		index, count = env("SLURM_PROCID"), cmp.Or(count, tasks)
	default:
		return s, errors.New("--shard auto finds none of JOB_COMPLETION_INDEX, SLURM_PROCID and SLURM_ARRAY_TASK_ID")
	}
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	from, errFirst := strconv.Atoi(first)
	if i -= from; errors.Join(errIndex, errCount, errFirst) != nil || i < 0 || i >= n {
		return s, fmt.Errorf("--shard %s/%s is not I/N with I from 0 to N-1", index, count)
	}
	return loadgen.Shard{Index: i, Count: n}, nil
}
