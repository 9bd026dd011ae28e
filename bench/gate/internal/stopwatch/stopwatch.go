// Package stopwatch gives package testing a CPU clock, on Linux.
//
// An overlay adds a few calls to testing's benchmark.go. With them a test binary
// reports the CPU time of just what a benchmark times: without start-up, set-up,
// or what it does while its timer is stopped. Two binaries can also wait for each
// other before they start their timers. Without the environment that asks for
// either, a binary behaves as any other.
package stopwatch

import (
	"bytes"
	_ "embed"
	"fmt"
	"regexp"
	"time"
)

// Hooks is the file to add to package testing.
//
//go:embed hooks.go.txt
var Hooks []byte

// The entries of the environment that switch the stopwatch on. With Paired, the
// first of the process's extra files is a socket to the other side.
const (
	Alone  = "SIGBENCH_STOPWATCH=alone"
	Paired = "SIGBENCH_STOPWATCH=paired"
)

// WarmHeap returns the entry of the environment for a run that will allocate so many bytes.
// Before each call of a benchmark, the binary then touches the memory that they will take.
func WarmHeap(bytes int64) string { return fmt.Sprint("SIGBENCH_GARBAGE=", bytes) }

// An edit extends lines of benchmark.go. None adds a line, so that stack traces
// and profiles stay true to the source.
type edit struct {
	line        string // a pattern for all of it but the indentation
	replacement string
	count       int
}

var edits = []edit{
	{`timerOn +bool`, "$1; sigbench sigbenchWatch", 1},
	{`func \(b \*B\) runN\(n int\) \{`, "$1 b.sigbench.meetings = 0;", 1},
	{`runtime\.GC\(\)`, "sigbenchWarmHeap(); $1", 1},
	{`func \(b \*B\) (?:Start|Reset)Timer\(\) \{`, "$1 b.sigbenchMeet();", 2},
	{`b\.start = .*\)`, "b.sigbenchStart(); $1", 2},
	{`b\.duration \+= .*\)`, "$1; b.sigbenchStop()", 1},
	{`b\.duration = 0`, "$1; b.sigbenchReset()", 1},
	{`func \(b \*B\) RunParallel\(.*\{`, "$1 b.sigbenchParallel();", 1},
	{`b\.result = BenchmarkResult\{.*\}`, "$1; b.sigbenchReport()", 1},
}

// Patch returns testing's benchmark.go with the calls to Hooks.
func Patch(source []byte) ([]byte, error) {
	for _, e := range edits {
		line := regexp.MustCompile(`(?m)^\t*(` + e.line + `)$`)
		if found := len(line.FindAll(source, -1)); found != e.count {
			return nil, fmt.Errorf("benchmark.go has %d lines like %#q, not %d", found, e.line, e.count)
		}
		source = line.ReplaceAll(source, []byte(e.replacement))
	}
	return source, nil
}

// A Lap is the timed part of a benchmark's last call.
type Lap struct {
	Iterations   int
	CPU          time.Duration // valid only on one core
	Allocations  uint64
	Began, Ended time.Time // the timer's first start and last stop
	IsParallel   bool      // it called RunParallel
	HasOwnClock  bool      // it gave ReportMetric an ns/op
}

// ParseLap reads the line that a binary prints before a result. What the benchmark
// has printed may precede it.
func ParseLap(line []byte) (lap Lap, ok bool) {
	_, figures, found := bytes.Cut(line, []byte("sigbench-stopwatch:"))
	if !found {
		return lap, false
	}
	var began, ended int64
	_, err := fmt.Sscan(string(figures),
		&lap.Iterations, &lap.CPU, &lap.Allocations, &began, &ended, &lap.IsParallel, &lap.HasOwnClock)
	lap.Began = time.Unix(0, began)
	lap.Ended = time.Unix(0, ended)
	return lap, err == nil
}
