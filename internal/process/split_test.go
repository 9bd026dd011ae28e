package process

import (
	"fmt"
	"testing"
	"testing/fstest"
)

func TestServerAndGeneratorShareNoPhysicalCore(t *testing.T) {
	const current, old = "core_cpus_list", "thread_siblings_list"
	for name, c := range map[string]struct {
		file    string
		threads []string // by CPU
		allowed []int
		want    string
	}{
		"no SMT":            {current, []string{"0", "1"}, []int{0, 1}, "[0] [1]"},
		"two threads alone": {current, []string{"0-1", "0-1"}, []int{0, 1}, "[] []"},
		"threads adjacent":  {current, []string{"0-1", "0-1", "2-3", "2-3"}, []int{0, 1, 2, 3}, "[0] [2 3]"},
		"threads apart":     {current, []string{"0,2", "1,3", "0,2", "1,3"}, []int{0, 1, 2, 3}, "[0] [1 3]"},
		"one core allowed":  {current, []string{"0,2", "1,3", "0,2", "1,3"}, []int{1, 3}, "[] []"},
		"an old kernel":     {old, []string{"0-1", "0-1", "2"}, []int{0, 1, 2}, "[0] [2]"},
		"no topology":       {"", nil, []int{4, 5, 6}, "[4] [5 6]"},
		"no pinning":        {"", nil, nil, "[] []"},
	} {
		root := fstest.MapFS{}
		for cpu, list := range c.threads {
			path := fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/%s", cpu, c.file)
			root[path] = &fstest.MapFile{Data: []byte(list + "\n")}
		}
		if got := fmt.Sprint(splitCores(root, c.allowed)); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
