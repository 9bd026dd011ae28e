package sizing

import (
	"cmp"
	"context"
	"fmt"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/loadgen"
)

// CostOptions say how thoroughly to measure costs.
type CostOptions struct {
	Schemes  []core.Scheme
	Invalid  float64       // the share of invalid requests in the mixed traffic
	Turn     time.Duration // of load on one server
	Progress func(status string)
}

// A Cost is what a small request of one scheme costs the target at full load.
type Cost struct {
	Scheme string `json:"scheme"`
	Plain  Price  `json:"plain"`
	Fast   Price  `json:"fast"`
	// The same with a share of the requests forged or stale.
	InvalidShare float64 `json:"invalid_share"`
	PlainMixed   Price   `json:"plain_mixed"`
	FastMixed    Price   `json:"fast_mixed"`
}

// A Price is the server's CPU time for a request, and the share of it that is
// spent inside the verifier.
type Price struct {
	CPUSeconds  float64 `json:"cpu_seconds"`
	VerifyShare float64 `json:"verify_share"`
}

func measureCosts(ctx context.Context, cores []int, o CostOptions) (costs []Cost, err error) {
	for _, scheme := range o.Schemes {
		o.Progress("CPU time per request: " + scheme.String())
		cost, err := measureCost(ctx, cores, scheme, o)
		if err != nil {
			return costs, err
		}
		costs = append(costs, cost)
	}
	return costs, nil
}

// measureCost lets the four variants take turns, and keeps the medians.
func measureCost(ctx context.Context, cores []int, scheme core.Scheme, o CostOptions) (c Cost, err error) {
	var servers [2]*child.Target
	for i, impl := range []string{"plain", "fast"} {
		if servers[i], err = child.Start(ctx, child.Options{Cores: cores, Args: []string{"--scheme", scheme.String(), "--impl", impl}}); err != nil {
			return c, err
		}
		defer func() { err = cmp.Or(err, servers[i].Stop()) }()
	}
	c = Cost{Scheme: scheme.String(), InvalidShare: o.Invalid}
	prices := [...]*Price{&c.Plain, &c.Fast, &c.PlainMixed, &c.FastMixed}
	var cpu, share [len(prices)][]float64
	const rounds = 3
	for turn := range rounds * len(prices) {
		i := turn % len(prices)
		used, err := load(ctx, servers[i%2], scheme, float64(i/2)*o.Invalid, o.Turn)
		if err != nil {
			return c, err
		}
		cpu[i], share[i] = append(cpu[i], used.CPUSeconds/used.Requests()), append(share[i], min(used.VerifySeconds/used.CPUSeconds, 1))
	}
	for i, price := range prices {
		*price = Price{benchdata.Median(cpu[i]), benchdata.Median(share[i])}
	}
	return c, nil
}

// load keeps a server busy and returns what that took of it. A turn is made
// longer until it dwarfs the cost of connecting and of reading the metrics.
func load(ctx context.Context, server *child.Target, scheme core.Scheme, invalid float64, length time.Duration) (child.Usage, error) {
	targets, err := SampleTargets(server.URL, scheme, sample.Shape{})
	if err != nil {
		return child.Usage{}, err
	}
	for try := 0; ; try, length = try+1, 2*length {
		before, errBefore := server.Usage(ctx)
		s, err := (&loadgen.Attack{
			Targets: targets, Pacer: vegeta.Rate{}, Duration: length, MaxWorkers: 32, Engine: loadgen.Fast,
			Scheme: scheme, Keys: []*core.Key{server.Key}, Invalid: invalid,
		}).Run(ctx)
		after, errAfter := server.Usage(ctx)
		if err := cmp.Or(ctx.Err(), err, errBefore, errAfter); err != nil {
			return child.Usage{}, err
		} else if s.Successes < s.Requests {
			return child.Usage{}, fmt.Errorf("%v: the target gave wrong answers: %v", scheme, s.Errors)
		}
		const enough, mostTries = 1000, 3
		if used := after.Since(before); used.CPUSeconds > 0 && (used.Requests() >= enough || used.Requests() > 0 && try >= mostTries-1) {
			return used, nil
		} else if try > 2*mostTries {
			return used, fmt.Errorf("%v: the target's CPU time cannot be measured here", scheme)
		}
	}
}
