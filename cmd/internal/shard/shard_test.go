package shard

import (
	"fmt"
	"strings"
	"testing"
)

func TestParseShard(t *testing.T) {
	const array = "SLURM_PROCID=0 SLURM_ARRAY_TASK_ID=5 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_COUNT=5"
	for _, c := range []struct{ text, env, want string }{
		{"2/3", "", "{2 3}"},
		{"3/3", "", "error"},
		{"1", "", "error"},
		{"auto", "", "error"},
		{"auto", "SLURM_PROCID=1 SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=4", "{1 4}"},
		{"auto", array, "{4 5}"},
		{"auto", "JOB_COMPLETION_INDEX=2 SIGBENCH_SHARDS=3", "{2 3}"},
		{"auto/9", "JOB_COMPLETION_INDEX=2", "{2 9}"},
		{"auto", "JOB_COMPLETION_INDEX=2", "error"},
	} {
		parsed, err := Parse(c.text, environment(c.env))
		got := fmt.Sprint(parsed)
		if err != nil {
			got = "error"
		}
		if got != c.want {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
}

// environment looks variables up in a text such as "A=1 B=2".
func environment(text string) func(string) string {
	values := map[string]string{}
	for variable := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(variable, "=")
		values[name] = value
	}
	return func(name string) string { return values[name] }
}
