package loadgen

import (
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// Generator is what the load generator observed of itself.
type Generator struct {
	CPUSeconds float64 `json:"cpu_seconds"`
	Cores      int     `json:"cores"`
	// Lag is how late requests left although a worker was free.
	Lag Percentiles `json:"lag_ms"`
	// WorkerBound is set if requests kept waiting for a worker although the
	// target showed no queue of its own: with more workers it might do more.
	WorkerBound bool `json:"worker_bound,omitempty"`
	// Saturated is set if the generator was the limit, so that the figures say
	// little about the target. Reason then says why, and what to change.
	Saturated bool   `json:"saturated"`
	Reason    string `json:"reason,omitempty"`
}

// usage is what the process took of the machine.
type usage struct {
	wall, cpu, waited time.Duration
}

type watch struct {
	began  time.Time
	before usage
}

func startWatch() watch {
	return watch{time.Now(), usage{cpu: process.CPUTime(), waited: process.CPUWait()}}
}

func (w watch) stop() usage {
	return usage{time.Since(w.began), process.CPUTime() - w.before.cpu, max(process.CPUWait()-w.before.waited, 0)}
}

// The generator is saturated when a tenth of the requests leave lateLag late by
// its own fault, or busyLag late while it wants busyShare of its cores.
const (
	lateLag   = 20 * time.Millisecond
	busyLag   = 2 * time.Millisecond
	busyShare = 0.9
)

const (
	noFiles = "too many open files"
	noPorts = "cannot assign requested address"
)

// exhausted names the resource of ours whose lack caused an error, if any.
func exhausted(message string) string {
	switch {
	case strings.Contains(message, noFiles):
		return noFiles
	case strings.Contains(message, noPorts), strings.Contains(message, "can't assign requested address"),
		strings.Contains(message, "address already in use"), strings.Contains(message, "Only one usage of each socket address"):
		return noPorts
	}
	return ""
}

func (r *run) judgeGenerator(used usage, s *Summary) Generator {
	g := Generator{CPUSeconds: used.cpu.Seconds(), Cores: runtime.GOMAXPROCS(0), Lag: s.Generator.Lag}
	// Time spent queueing for a core counts too: it is how a generator that
	// shares its machine runs out.
	demand := ratio((used.cpu + used.waited).Seconds(), used.wall.Seconds()*float64(g.Cores))
	held := r.tally.held > s.Requests/10 && r.late == 0
	g.WorkerBound = held && s.Histograms.Service.at(75) < s.Histograms.Service.at(0)*3/2 && s.Successes > (s.Requests-s.Unsent)*9/10

	for message := range s.Errors {
		switch exhausted(message) {
		case noFiles:
			g.Reason = "it ran out of open files; raise ulimit -n or lower -max-workers"
		case noPorts:
			g.Reason = "it ran out of local ports or cannot use its -laddr; keep -keepalive on, or widen the ephemeral port range"
		}
	}
	switch lag := s.LagAt(90); {
	case g.Reason != "":
	case demand >= busyShare && (r.unpaced() || held || lag > busyLag):
		g.Reason = fmt.Sprintf("it used or waited for %.0f%% of its CPU; %s", 100*min(demand, 1), r.cpuAdvice())
	case lag > lateLag && s.Requests >= 20:
		g.Reason = fmt.Sprintf("a tenth of the requests left %v or more late with a worker free; check for a slow -output or -lazy input, or %s",
			lag.Round(time.Millisecond), r.cpuAdvice())
	case g.WorkerBound && r.MaxWorkers == 0:
		g.Reason = fmt.Sprintf("this rate at this latency needs more than %d requests in flight; raise -max-workers", DefaultMaxWorkers)
	}
	g.Saturated = g.Reason != ""
	return g
}

func (r *run) cpuAdvice() string {
	if r.Engine == Vegeta {
		return "try --engine fast, lower -rate, or give it cores of its own"
	} else if r.Results != nil {
		return "use -output none, lower -rate, or give it more cores or machines"
	}
	return "lower -rate, or give it more cores or machines"
}
