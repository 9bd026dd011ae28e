package report

import (
	"strings"
	"testing"
	"time"

	"github.com/sigbench/sigbench/loadgen"
)

func TestTheLiveLinesShowThePresentRate(t *testing.T) {
	live := NewLive(&loadgen.Attack{Pacer: loadgen.Stages{{Duration: 8 * time.Second, Rate: 400}}})
	var lines []string
	for second, requests := range []uint64{25, 100} {
		lines = live.Lines(loadgen.Snapshot{
			Elapsed: time.Duration(second+1) * time.Second,
			Counts:  loadgen.Counts{Requests: requests, Successes: requests - 2},
			Latency: loadgen.Percentiles{P50: 1, P90: 2, P99: 3, Max: 4},
			Error:   "401\x1b",
		})
	}
	const want = "progress  █████░░░░░░░░░░░░░░░  25%  2s of 8s, aiming at 100/s\n" +
		"requests  100, now 75.0/s\n" +
		"latency   p50 1.00 ms   p90 2.00 ms   p99 3.00 ms   max 4.00 ms\n" +
		"errors    2 (2.00%), mostly 401\ufffd"
	if got := strings.Join(lines, "\n"); got != want {
		t.Errorf("got\n%s", got)
	}
}
