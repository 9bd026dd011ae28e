package process

import (
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// SplitCores divides the cores between a server and the generator that loads
// it. Both are nil if they would have to share a physical core, or processes
// cannot be pinned.
func SplitCores() (server, generator []int) { return splitCores(os.DirFS("/"), Cores()) }

// splitCores gives the server one core, for a figure that multiplies, and the generator
// the others to outrun it with. Further threads of the server's core stay idle: work on
// them would slow the server down.
func splitCores(root fs.FS, cores []int) (server, generator []int) {
	if len(cores) == 0 {
		return nil, nil
	}
	shared := physicalCore(root, cores[0])
	generator = slices.DeleteFunc(slices.Clone(cores), func(core int) bool {
		return physicalCore(root, core) == shared
	})
	if len(generator) == 0 {
		return nil, nil
	}
	return cores[:1], generator
}

// physicalCore returns a name that the hardware threads of one core have in common.
func physicalCore(root fs.FS, core int) string {
	// The second is the older name, which Linux has deprecated.
	for _, file := range []string{"core_cpus_list", "thread_siblings_list"} {
		path := fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/%s", core, file)
		threads, err := fs.ReadFile(root, path)
		if err == nil {
			return strings.TrimSpace(string(threads))
		}
	}
	return fmt.Sprint(core)
}
