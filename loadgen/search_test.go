package loadgen_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// These tests search simulated servers, whose capacity follows from arithmetic:
// slots ÷ service time ÷ the share of the requests that need a slot.

var seeds = flag.Int("search.seeds", 1, "how often each simulated server is searched")

const ms = time.Millisecond

type (
	station    = loadgen.Station
	visit      = loadgen.Visit
	simulation = loadgen.Simulation
)

// A traffic sends a share of the requests to a station, and the rest past it.
type traffic func(rng *rand.Rand, dear *station, percent int) func(seq int) visit

// inShare spreads percent of every hundred requests evenly, and leaves out the first.
func inShare(seq, percent int) bool { return (seq+1)*percent/100 > seq*percent/100 }

func byRoute(_ *rand.Rand, dear *station, percent int) func(int) visit {
	return func(seq int) visit {
		if inShare(seq, percent) {
			return visit{Path: "/search", Station: dear}
		}
		return visit{Path: "/health"}
	}
}

func byKind(_ *rand.Rand, dear *station, percent int) func(int) visit {
	return func(seq int) visit {
		if inShare(seq, percent) {
			return visit{Station: dear}
		}
		return visit{Forged: true}
	}
}

func withinARoute(_ *rand.Rand, dear *station, percent int) func(int) visit {
	return func(seq int) visit {
		if inShare(seq, percent) {
			return visit{Station: dear}
		}
		return visit{}
	}
}

func byChance(rng *rand.Rand, dear *station, percent int) func(int) visit {
	return func(int) visit {
		if rng.IntN(100) < percent {
			return visit{Station: dear}
		}
		return visit{}
	}
}

// besideASlowOne gives a third of the cheap requests to a station without a queue.
func besideASlowOne(others traffic, path string, slow station) traffic {
	return func(rng *rand.Rand, dear *station, percent int) func(int) visit {
		next := others(rng, dear, percent)
		return func(seq int) visit {
			v := next(seq)
			if v.Station == nil && seq%3 == 0 {
				return visit{Path: path, Station: &slow}
			}
			return v
		}
	}
}

func overManyRoutes(rng *rand.Rand, dear *station, percent int) func(int) visit {
	next := withinARoute(rng, dear, percent)
	return func(seq int) visit {
		v := next(seq)
		v.Path = fmt.Sprint("/items/", seq%997)
		return v
	}
}

type scenario struct {
	traffic traffic
	dear    station
	percent int
	simulation
	slo     string  // empty is too loose to matter
	maxRate float64 // zero is far above every capacity here
}

func (c scenario) trueCapacity() float64 {
	return float64(c.dear.Slots) / c.dear.Service.Seconds() * 100 / float64(c.percent)
}

func (c scenario) search(t *testing.T, seed int) *capacity.Result {
	t.Helper()
	slo, err := loadgen.ParseSLO(cmp.Or(c.slo, "p99<10s"))
	if err != nil {
		t.Fatal(err)
	}
	c.Rand = rand.New(rand.NewPCG(uint64(seed), 1))
	c.Visit = c.traffic(c.Rand, &c.dear, c.percent)
	r, err := capacity.Search{
		Load:      c.Load,
		SLO:       slo,
		StartRate: 50 + 50*c.Rand.Float64(),
		MaxRate:   cmp.Or(c.maxRate, 20_000),
	}.Run(t.Context())
	if err != nil || r.Capacity == nil {
		t.Fatalf("seed %d: no capacity: %s, %v", seed, r.Why, err)
	}
	return r
}

// expect searches with each seed, for a figure that is within a share of want.
func (c scenario) expect(t *testing.T, name string, want, within float64, limit capacity.Limit) {
	t.Run(name, func(t *testing.T) {
		var ratios []float64
		for seed := range *seeds {
			r := c.search(t, seed)
			ratio := *r.Capacity / want
			if ratio < 1-within || ratio > 1+within || r.LimitedBy != limit {
				t.Errorf("seed %d: got %v by %s (%s), want %.4g", seed, *r.Capacity, r.LimitedBy, r.Why, want)
			}
			ratios = append(ratios, ratio)
		}
		slices.Sort(ratios)
		t.Logf("%.3f to %.3f of the truth, median %.3f", ratios[0], ratios[len(ratios)-1], ratios[len(ratios)/2])
	})
}

func (c scenario) expectTruth(t *testing.T, name string, within float64) {
	c.expect(t, name, c.trueCapacity(), within, capacity.Target)
}

var oneSlot = station{Slots: 1, Service: 5 * ms}

func TestQuickAnswersDoNotHideAQueue(t *testing.T) {
	half := scenario{traffic: byRoute, dear: oneSlot, percent: 50, slo: "p99<1s"}
	half.expect(t, "half on a quick route", 400, 0.02, capacity.Target)
	forgeries := scenario{traffic: byKind, dear: oneSlot, percent: 90, slo: "p99<1s"}
	forgeries.expect(t, "a tenth forged", 222.2, 0.02, capacity.Target)

	for name, traffic := range map[string]traffic{"route": byRoute, "kind": byKind, "within": withinARoute} {
		for _, percent := range []int{1, 10, 100} {
			c := scenario{traffic: traffic, dear: station{Slots: 1, Service: 50 * ms}, percent: percent}
			c.expectTruth(t, fmt.Sprint(name, " ", percent), 0.02)
		}
	}
	scenario{traffic: overManyRoutes, dear: oneSlot, percent: 20}.expectTruth(t, "many routes", 0.02)
	rare := scenario{traffic: withinARoute, dear: station{Slots: 1, Service: time.Second}, percent: 2}
	rare.expectTruth(t, "one dear one a second", 0.03)
	sharded := scenario{traffic: byRoute, dear: oneSlot, percent: 10, simulation: simulation{Shards: 3}}
	sharded.expectTruth(t, "shards", 0.02)
}

func TestSlowAnswersDoNotHideAQueue(t *testing.T) {
	steady := station{Service: 400 * ms}
	erratic := station{Service: 400 * ms, Random: true}
	slot := station{Slots: 1, Service: 20 * ms}
	for name, c := range map[string]scenario{
		"a slow route":     {traffic: besideASlowOne(byRoute, "/export", steady), dear: slot, percent: 10},
		"an erratic route": {traffic: besideASlowOne(byRoute, "/export", erratic), dear: slot, percent: 10},
		"within a route":   {traffic: besideASlowOne(withinARoute, "", steady), dear: slot, percent: 5},
		"a distant server": {traffic: byRoute, dear: slot, percent: 50, simulation: simulation{Network: 500 * ms}},
		"many slow slots":  {traffic: byRoute, dear: station{Slots: 100, Service: 500 * ms}, percent: 50},
	} {
		c.expectTruth(t, name, 0.03)
	}
}

// A confirming step holds about 6,000 dear requests here, so chance alone moves
// their total work by 1.3 %.
func TestRandomServiceTimes(t *testing.T) {
	random := func(slots int) station {
		return station{Slots: slots, Service: time.Duration(slots) * ms, Random: true}
	}
	for name, c := range map[string]scenario{
		"one slot":     {traffic: byRoute, dear: random(1), percent: 100},
		"eight slots":  {traffic: byKind, dear: random(8), percent: 50},
		"100 slots":    {traffic: withinARoute, dear: random(100), percent: 50},
		"cache misses": {traffic: byChance, dear: station{Slots: 1, Service: ms}, percent: 30},
	} {
		c.expectTruth(t, name, 0.05)
	}
}

func TestNoiseIsNoQueue(t *testing.T) {
	erratic := station{Service: 300 * ms, Random: true}
	for name, c := range map[string]scenario{
		"all erratic":  {traffic: byRoute, dear: erratic, percent: 100},
		"rare misses":  {traffic: byChance, dear: erratic, percent: 1},
		"even chances": {traffic: byChance, dear: station{Service: 300 * ms}, percent: 50},
		"many routes":  {traffic: overManyRoutes, dear: erratic, percent: 50},
		"shards":       {traffic: byChance, dear: erratic, percent: 20, simulation: simulation{Shards: 8}},
	} {
		c.maxRate = 1000
		c.expect(t, name, 1000, 0, capacity.MaxRate)
	}
}

func TestAHiccupIsNoLimit(t *testing.T) {
	for name, machine := range map[string]simulation{
		"short and often": {Stall: 10 * ms, StallEvery: 1700 * ms},
		"long and seldom": {Stall: 300 * ms, StallEvery: 11 * time.Second},
		"a busy machine":  {Stall: 40 * ms, StallEvery: 2300 * ms, Jitter: 30 * ms},
		"beyond the SLO":  {Stall: 1500 * ms, StallEvery: 29 * time.Second},
	} {
		c := scenario{traffic: byRoute, dear: oneSlot, percent: 50, simulation: machine, slo: "p99<1s"}
		c.expectTruth(t, name, 0.03)
	}
}

func TestAbandonedRequestsDrainBeforeTheNextStep(t *testing.T) {
	c := scenario{traffic: byRoute, dear: oneSlot, percent: 10, simulation: simulation{Timeout: 100 * ms}}
	for seed := range *seeds {
		for _, step := range c.search(t, seed).Steps {
			if !step.Passed && step.Rate < c.trueCapacity() {
				t.Errorf("seed %d: %v a second failed: %s", seed, step.Rate, step.Why)
			}
		}
	}
}

func TestTooFewWorkersAreNotTheTargetsFault(t *testing.T) {
	// Ten workers carry 100 requests of 100 ms a second, and as many quick ones.
	few := scenario{traffic: byRoute, dear: station{Service: 100 * ms}, percent: 50}
	few.Workers = 10
	few.expect(t, "the target has no limit", 200, 0.03, capacity.Generator)

	enough := scenario{traffic: byRoute, dear: station{Slots: 1, Service: 20 * ms}, percent: 10}
	enough.Workers = 30
	enough.Network = 20 * ms
	enough.expectTruth(t, "its queue holds the workers", 0.02)
}
