package process

import (
	"fmt"
	"testing"
	"testing/fstest"
)

func TestServerAndGeneratorShareNoPhysicalCore(t *testing.T) {
	for name, c := range map[string]struct {
		file    string
		threads []string // by CPU
		allowed []int
		want    string
	}{
		"no SMT":            {"core_cpus_list", []string{"0", "1"}, []int{0, 1}, "[0] [1]"},
		"two threads alone": {"core_cpus_list", []string{"0-1", "0-1"}, []int{0, 1}, "[] []"},
		"threads adjacent":  {"core_cpus_list", []string{"0-1", "0-1", "2-3", "2-3"}, []int{0, 1, 2, 3}, "[0] [2 3]"},
		"threads apart":     {"core_cpus_list", []string{"0,2", "1,3", "0,2", "1,3"}, []int{0, 1, 2, 3}, "[0] [1 3]"},
		"one core allowed":  {"core_cpus_list", []string{"0,2", "1,3", "0,2", "1,3"}, []int{1, 3}, "[] []"},
		"an old kernel":     {"thread_siblings_list", []string{"0-1", "0-1", "2"}, []int{0, 1, 2}, "[0] [2]"},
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
