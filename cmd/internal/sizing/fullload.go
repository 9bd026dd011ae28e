package sizing

import (
	"context"
	"slices"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// A FullLoad is the requests that the target serves for a second of its CPU time, when
// it always has some waiting. Its turns lie between the steps of a search, so their
// range shows how much the machine changed meanwhile.
type FullLoad struct {
	Median float64 `json:"median"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	Turns  int     `json:"turns"`
}

const (
	// fullLoadWorkers keep requests waiting while the generator reads a batch of answers.
	fullLoadWorkers = 128
	// fullLoadTurn dwarfs the cost of so many connections.
	fullLoadTurn = 300 * time.Millisecond
)

// A fullLoadMeter follows the steps of a search with turns at full load.
type fullLoadMeter struct {
	server *child.Target
	attack loadgen.Attack
	rates  []float64
}

// newFullLoadMeter sends the requests of a, but in the engine that can keep a core busy.
func newFullLoadMeter(server *child.Target, a loadgen.Attack) *fullLoadMeter {
	return &fullLoadMeter{server: server, attack: loadgen.Attack{
		Targets:    a.Targets,
		Pacer:      vegeta.Rate{},
		MaxWorkers: fullLoadWorkers,
		Engine:     loadgen.Fast,
		Scheme:     a.Scheme,
		Keys:       a.Keys,
		Settings:   a.Settings,
		Invalid:    a.Invalid,
	}}
}

func (m *fullLoadMeter) after(step capacity.Load) capacity.Load {
	return func(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
		s, err := step(ctx, rate, duration)
		if err != nil || ctx.Err() != nil {
			return s, err
		}
		m.attack.Duration = min(fullLoadTurn, duration/2)
		used, err := usageUnder(ctx, m.server, m.attack)
		if used.CPUSeconds > 0 && used.Requests() >= enoughRequests {
			m.rates = append(m.rates, used.Requests()/used.CPUSeconds)
		}
		return s, err
	}
}

// result is nil if no turn was long enough to measure.
func (m *fullLoadMeter) result() *FullLoad {
	if len(m.rates) == 0 {
		return nil
	}
	return &FullLoad{
		Median: benchdata.Median(m.rates),
		Low:    slices.Min(m.rates),
		High:   slices.Max(m.rates),
		Turns:  len(m.rates),
	}
}
