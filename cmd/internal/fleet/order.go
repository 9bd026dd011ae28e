package fleet

import (
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen"
)

// An Order is one piece of work for every worker. It holds nothing secret.
type Order struct {
	Step    int `json:"step"`
	Workers int `json:"workers"`
	// An attack. Its end is the deadline that a worker keeps on its own.
	Freq     int           `json:"freq,omitempty"`
	Per      time.Duration `json:"per,omitempty"`
	Duration time.Duration `json:"duration,omitempty"`
	StartAt  time.Time     `json:"start_at,omitzero"`
	FirstSeq uint64        `json:"first_seq,omitempty"`
	// Or else a run.
	Run   bool     `json:"run,omitempty"`
	Quick bool     `json:"quick,omitempty"`
	ISAs  []string `json:"isas,omitempty"`
}

const (
	// longestRun ends a run that hangs.
	longestRun = 30 * time.Minute
	// timeToReport is ample for a worker to sum an attack up and print its result.
	timeToReport = 15 * time.Second
)

// length is the longest that the order can take once it has started.
func (o Order) length(b *Brief) time.Duration {
	if o.Run {
		return longestRun
	}
	lastAnswer := max(b.Timeout, vegeta.DefaultTimeout)
	return o.Duration + lastAnswer + timeToReport
}

// A result is what a worker made of an order.
type result struct {
	Node    string            `json:"node"`
	Error   string            `json:"error,omitempty"`
	Summary *loadgen.Summary  `json:"summary,omitempty"`
	Files   map[string][]byte `json:"files,omitempty"` // of a run folder
	Wrong   bool              `json:"wrong,omitempty"` // the run's target gave a wrong answer
}

// setClockOffset records how far the worker's clock is ahead, if the result is one shard of an attack.
func (r *result) setClockOffset(offset time.Duration) {
	if r.Summary != nil && len(r.Summary.Shards) == 1 {
		r.Summary.Shards[0].ClockOffset = new(offset.Seconds())
	}
}
