package shard

import (
	"fmt"
	"strings"
	"testing"
)

func TestParseShard(t *testing.T) {
	for input, want := range map[string]string{
		"2/3": "{2 3}", "3/3": "error", "1": "error", "auto": "error",
		"auto SLURM_PROCID=1 SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=4":                                 "{1 4}",
		"auto SLURM_PROCID=0 SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_COUNT=5": "{4 5}",
		"auto JOB_COMPLETION_INDEX=2 SIGBENCH_SHARDS=3":                                             "{2 3}",
		"auto/9 JOB_COMPLETION_INDEX=2":                                                             "{2 9}",
		"auto JOB_COMPLETION_INDEX=2":                                                               "error",
	} {
		shard, err := Parse(strings.Fields(input)[0], func(name string) string {
			_, value, _ := strings.Cut(input, " "+name+"=")
			value, _, _ = strings.Cut(value, " ")
			return value
		})
		if got := fmt.Sprint(shard); err != nil && want != "error" || err == nil && got != want {
			t.Errorf("%s: got %s, %v", input, got, err)
		}
	}
}
