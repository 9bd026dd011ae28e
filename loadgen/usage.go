package loadgen

import (
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// usage is what the process did with its time.
type usage struct {
	wall, cpu time.Duration
	waited    time.Duration // for a core
	input     time.Duration // waiting for lazy targets
	output    time.Duration // waiting for results to be taken
}

// A watch measures the usage from its start.
type watch struct {
	began  time.Time
	before usage
}

func startWatch() watch {
	return watch{
		began:  time.Now(),
		before: usage{cpu: process.CPUTime(), waited: process.CPUWait()},
	}
}

func (w watch) stop() usage {
	return usage{
		wall:   time.Since(w.began),
		cpu:    process.CPUTime() - w.before.cpu,
		waited: max(process.CPUWait()-w.before.waited, 0),
	}
}
