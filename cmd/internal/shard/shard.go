// Package shard works out which part of an attack is this process's. A person
// writes it as I/N. With "auto" the scheduler that started the process supplies I
// through its environment variables, and N too unless "auto/N" gives it.
package shard

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/loadgen"
)

// A place is a process's place among its peers, as text that is yet to be checked.
type place struct {
	index string
	count string
	first string // the index of the first peer: a Slurm array may start anywhere
}

// Parse reads the value of --shard. It looks variables up in env.
func Parse(text string, env func(string) string) (loadgen.Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	if index != "auto" {
		return place{index: index, count: count, first: "0"}.shard()
	}
	p, err := askScheduler(env, count)
	if err != nil {
		return loadgen.Shard{}, err
	}
	return p.shard()
}

// askScheduler prefers count, if that is not empty, to the scheduler's.
func askScheduler(env func(string) string, count string) (place, error) {
	p := place{first: "0"}
	tasks := cmp.Or(env("SLURM_STEP_NUM_TASKS"), env("SLURM_NTASKS"))
	singleTask := tasks == "" || tasks == "1"
	switch {
	case env("JOB_COMPLETION_INDEX") != "":
		p.index = env("JOB_COMPLETION_INDEX")
		p.count = cmp.Or(count, env(fleet.ShardsVariable))
		if p.count == "" {
			return p, errors.New("a Kubernetes Job does not tell its pods how many they are; " +
				"write --shard auto/N or set " + fleet.ShardsVariable)
		}
	case env("SLURM_ARRAY_TASK_ID") != "" && singleTask:
		p.index = env("SLURM_ARRAY_TASK_ID")
		p.count = cmp.Or(count, env("SLURM_ARRAY_TASK_COUNT"))
		p.first = cmp.Or(env("SLURM_ARRAY_TASK_MIN"), "0")
	case env("SLURM_PROCID") != "":
		p.index = env("SLURM_PROCID")
		p.count = cmp.Or(count, tasks)
	default:
		return p, errors.New("--shard auto finds none of JOB_COMPLETION_INDEX, SLURM_PROCID and SLURM_ARRAY_TASK_ID")
	}
	return p, nil
}

func (p place) shard() (loadgen.Shard, error) {
	index, errIndex := strconv.Atoi(p.index)
	count, errCount := strconv.Atoi(p.count)
	first, errFirst := strconv.Atoi(p.first)
	index -= first
	inRange := 0 <= index && index < count
	if cmp.Or(errIndex, errCount, errFirst) != nil || !inRange {
		return loadgen.Shard{}, fmt.Errorf("--shard %s/%s is not I/N with I from 0 to N-1", p.index, p.count)
	}
	return loadgen.Shard{Index: index, Count: count}, nil
}
