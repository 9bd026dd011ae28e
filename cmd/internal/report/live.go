package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// recently is the stretch over which the present rate is taken.
const recently = time.Second

// A Live describes an attack while it is under way.
type Live struct {
	duration time.Duration // zero if there is none
	requests uint64        // of this shard; zero if there is no such limit
	stages   loadgen.Stages
	recent   []loadgen.Snapshot
}

// NewLive takes from an attack where it will end.
func NewLive(a *loadgen.Attack) *Live {
	stages, _ := a.Pacer.(loadgen.Stages)
	return &Live{
		duration: max(a.Duration, stages.Duration()),
		requests: a.Requests / uint64(max(a.Shard.Count, 1)),
		stages:   stages,
		recent:   []loadgen.Snapshot{{}},
	}
}

// Lines takes the latest snapshot.
func (l *Live) Lines(s loadgen.Snapshot) []string {
	for len(l.recent) > 1 && s.Elapsed-l.recent[1].Elapsed >= recently {
		l.recent = l.recent[1:]
	}
	earlier := l.recent[0]
	l.recent = append(l.recent, s)
	rate := float64(s.Requests-earlier.Requests) / (s.Elapsed - earlier.Elapsed).Seconds()
	return []string{
		"progress  " + l.progress(s),
		fmt.Sprintf("requests  %s, now %s/s", table.Count(s.Requests), table.Figure(rate)),
		"latency   " + liveLatency(s),
		"errors    " + liveErrors(s),
	}
}

func (l *Live) progress(s loadgen.Snapshot) string {
	elapsed := s.Elapsed.Round(time.Second)
	var done float64
	var text string
	if l.duration > 0 {
		done = s.Elapsed.Seconds() / l.duration.Seconds()
		text = fmt.Sprintf("%v of %v", elapsed, l.duration)
	}
	if l.requests > 0 && float64(s.Requests)/float64(l.requests) >= done {
		done = float64(s.Requests) / float64(l.requests)
		text = fmt.Sprintf("%v, until %s requests", elapsed, table.Count(l.requests))
	}
	switch {
	case text == "":
		return fmt.Sprintf("%v; Ctrl-C stops and reports", elapsed)
	case l.duration > 0 && s.Elapsed > l.duration:
		text = "waiting for the last answers"
	case l.stages != nil:
		text += fmt.Sprintf(", aiming at %s/s", table.Figure(l.stages.Rate(s.Elapsed)))
	}
	return bar(min(done, 1)) + "  " + text
}

func bar(done float64) string {
	const width = 20
	full := int(done * width)
	return fmt.Sprintf("%s%s %3d%%", strings.Repeat("█", full), strings.Repeat("░", width-full), int(100*done))
}

func liveLatency(s loadgen.Snapshot) string {
	if s.Requests == 0 {
		return "no answer yet"
	}
	p := s.Latency
	return fmt.Sprintf("p50 %s   p90 %s   p99 %s   max %s",
		table.Millis(p.P50), table.Millis(p.P90), table.Millis(p.P99), table.Millis(p.Max))
}

func liveErrors(s loadgen.Snapshot) string {
	failed := s.Requests - s.Successes
	if failed == 0 {
		return "none"
	}
	share := table.Share(float64(failed) / float64(s.Requests))
	return fmt.Sprintf("%s (%s), mostly %s", table.Count(failed), share, table.Printable(s.Error))
}
