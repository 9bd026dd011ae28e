// Package process asks the operating system about processes and places them.
//
// A measurement is only as good as its place: a server and its load must not share
// a core, and a process that waited for one was not slow by its own fault. Linux
// allows pinning and tells of waiting. Elsewhere the same functions do nothing or
// return zero, so that callers need no build tags.
package process

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// CPUWait returns how long this process's threads were ready to run while no
// core was free for them. It is zero where the system does not tell.
func CPUWait() (total time.Duration) {
	files, _ := filepath.Glob("/proc/self/task/*/schedstat")
	for _, file := range files {
		var ran, waited int64
		data, _ := os.ReadFile(file) // the thread may be gone
		if _, err := fmt.Sscan(string(data), &ran, &waited); err == nil {
			total += time.Duration(waited)
		}
	}
	return total
}
