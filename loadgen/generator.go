package loadgen

import (
	"cmp"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

// Generator is what the load generator observed of itself.
type Generator struct {
	CPUSeconds float64 `json:"cpu_seconds"`
	Cores      int     `json:"cores"`
	// Lag is how late requests left although a worker was free.
	Lag Percentiles `json:"lag_ms"`
	// WorkerBound is set if requests kept waiting for a worker although the
	// target showed no queue of its own: with more workers it might do more.
	// BoundBy is then the flag that held them, -max-workers or -max-connections.
	WorkerBound bool   `json:"worker_bound,omitempty"`
	BoundBy     string `json:"bound_by,omitempty"`
	// Saturated is set if the generator was the limit, so that the figures say
	// little about the target. Reason then says why, and what to change.
	Saturated bool   `json:"saturated"`
	Reason    string `json:"reason,omitempty"`
}

// The generator is saturated when a tenth of the requests leave lateLag late by
// its own fault, or busyLag late while it wants busyShare of its cores.
const (
	lateLag   = 20 * time.Millisecond
	busyLag   = 2 * time.Millisecond
	busyShare = 0.9
)

// Below these, one hiccup or the work of starting up would decide the verdict.
const (
	fewestJudged   = 20
	shortestJudged = 100 * time.Millisecond
)

// oneIn makes a tenth, of the requests or of the time, the least that counts. Less may be a hiccup.
const oneIn = 10

// isLongStall reports whether a wait took more than a tenth of the attack.
func (u usage) isLongStall(stall time.Duration) bool {
	return stall > max(u.wall/oneIn, shortestJudged)
}

const (
	maxWorkersFlag     = "-max-workers"
	maxConnectionsFlag = "-max-connections"
)

// judgeGenerator asks whether the figures are the target's or our own.
func (r *run) judgeGenerator(used usage, s *Summary) Generator {
	g := Generator{CPUSeconds: used.cpu.Seconds(), Cores: runtime.GOMAXPROCS(0), Lag: s.Generator.Lag}
	if r.manyWereHeld(s) && showsNoQueue(s) && !used.isLongStall(used.output) {
		g.WorkerBound = true
		g.BoundBy = r.bindingFlag(s)
	}
	g.Reason = cmp.Or(r.whatRanOut(s), r.whyBehind(used, s, g))
	g.Saturated = g.Reason != ""
	return g
}

func (r *run) manyWereHeld(s *Summary) bool { return r.tally.held > s.Requests/oneIn && r.late == 0 }

// showsNoQueue reports whether the target answered nine in ten requests, and three
// in four within one and a half times its quickest answer.
func showsNoQueue(s *Summary) bool {
	service := s.Histograms.Service
	steady := service.at(75) < service.at(0)*3/2
	healthy := s.Successes > s.sent()*9/10
	return steady && healthy
}

// HeldByWorkers reports whether an attack's backlog stood before the generator's
// workers and not in the target, so that more workers might do more. Light is an
// attack with the same requests at a rate that the target took with ease.
//
// It compares means, because the workers in use are the rate times the mean service
// time whatever the mix, while any percentile may fall on the cheap requests.
func (s *Summary) HeldByWorkers(light *Summary) bool {
	const (
		// queued is the growth of the service time that shows a queue in the target.
		queued = 1.5
		// held is the wait for a worker, as a share of the service time, that matters.
		held = 0.05
	)
	service := s.Histograms.Service.mean()
	waited := s.Histograms.Latency.mean() - s.Histograms.Lag.mean() - service
	return waited > held*service && service < queued*light.Histograms.Service.mean()
}

// bindingFlag names the limit that held requests up. Those that queue for a
// connection use up the workers too, so that queue comes first.
func (r *run) bindingFlag(s *Summary) string {
	if r.connectionsCapWorkers() || r.tally.queued > s.sent()/oneIn {
		return maxConnectionsFlag
	}
	return maxWorkersFlag
}

// whatRanOut goes by the errors. It returns "" if none is the generator's fault.
func (r *run) whatRanOut(s *Summary) string {
	lacked := map[string]bool{}
	for message := range s.Errors {
		lacked[dial.Exhausted(message)] = true
	}
	neverConnected := r.tally.codes[0] == s.Requests
	switch {
	case lacked[dial.NoFiles]:
		return "it ran out of open files; raise ulimit -n or lower -max-workers"
	case !lacked[dial.NoPorts]:
		return ""
	case neverConnected && r.Client.bindsAddress():
		return fmt.Sprintf("it cannot send from %v; give -laddr an address of this machine",
			&r.Client.LocalAddr)
	case neverConnected:
		return "it has no address in the target's IP family, or no local ports left"
	case r.Client.NoKeepAlive:
		return "it ran out of local ports; turn -keepalive on, or widen the ephemeral port range"
	}
	return "it ran out of local ports; see whether the target or a Connection header closes connections, " +
		"or widen the ephemeral port range"
}

// whyBehind returns "" if the generator kept up, or only the target held it back.
func (r *run) whyBehind(used usage, s *Summary, g Generator) string {
	// Time spent queueing for a core counts too: it is how a generator that
	// shares its machine runs out.
	wanted := used.cpu + used.waited
	demand := ratio(wanted.Seconds(), used.wall.Seconds()*machine.UsableCores())
	enough := s.Requests >= fewestJudged
	busy := demand >= busyShare && enough && used.wall >= shortestJudged
	lag := s.LagAt(90)
	starved := used.isLongStall(used.input) && !r.unpaced()
	wantedMore := r.unpaced() || r.manyWereHeld(s) || lag > busyLag
	switch {
	case s.Requests == 0 && used.input > 0:
		return "its -lazy input gave no whole target; in the http format a blank line ends one"
	case busy && (wantedMore || starved):
		return fmt.Sprintf("it used or waited for %.0f%% of its CPU; %s", 100*min(demand, 1), r.cpuAdvice())
	case used.isLongStall(used.output) && wantedMore:
		return fmt.Sprintf("it waited %v for its results to be taken; use a faster -output, or none",
			used.output.Round(time.Millisecond))
	case starved:
		return fmt.Sprintf("it waited %v for its -lazy input, and so stayed below -rate; "+
			"write targets faster, or give -rate 0 to send them as they come",
			used.input.Round(time.Millisecond))
	case lag > lateLag && enough:
		return fmt.Sprintf("a tenth of the requests left %v or more late with a worker free; %s",
			lag.Round(time.Millisecond), r.cpuAdvice())
	case g.BoundBy == maxWorkersFlag && r.MaxWorkers == 0:
		return fmt.Sprintf("this rate at this latency needs more than %d requests in flight; "+
			"raise -max-workers", r.workerLimit())
	}
	return ""
}

// cpuAdvice offers only what this attack does not do already.
func (r *run) cpuAdvice() string {
	var cures []string
	if r.Engine == Vegeta {
		cures = append(cures, "try --engine fast")
	} else if r.Results != nil {
		cures = append(cures, "use -output none without -prometheus-addr")
	}
	if !r.unpaced() {
		cures = append(cures, "lower -rate")
	}
	cures = append(cures, "give it more cores of its own")
	return strings.Join(cures, ", or ")
}
