package sizing

import (
	"cmp"
	"context"
	"math"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// BuiltInWorkers is ample on loopback, and keeps an overload from turning into a
// test of how fast connections open.
const BuiltInWorkers = 256

// BuiltIn searches the capacity of sigbench's own target, on a core apart from
// the generator's, and measures the costs. The attack gives the scheme and its
// settings, the engine and the share of invalid requests; the rest of it and the
// search's Load are filled in.
func BuiltIn(ctx context.Context, a loadgen.Attack, search capacity.Search, costs CostOptions) (r *Result, err error) {
	serverCores, ownCores := process.SplitCores()
	serverCores, ownCores = fitQuota(serverCores, ownCores, machine.Quota())
	moveBack := process.MoveTo(ownCores)
	defer moveBack()

	r = &Result{BuiltIn: true, TargetCores: len(serverCores)}
	if r.Costs, err = measureCosts(ctx, serverCores, costs); err != nil {
		return r, err
	}
	server, err := startServer(ctx, serverCores, a.Scheme, a.Settings, "fast")
	if err != nil {
		return r, err
	}
	defer func() { err = cmp.Or(err, server.Stop()) }()

	a.Keys = []*core.Key{server.Key}
	a.MaxWorkers = cmp.Or(a.MaxWorkers, BuiltInWorkers)
	if a.Targets, err = SampleTargets(server.URL, a.Scheme, sample.Shape{}); err != nil {
		return r, err
	}
	if search.StartRate == 0 {
		search.StartRate = startRate(r.Costs, a.Scheme.String())
	}
	meter := newFullLoadMeter(server, a)
	search.Load = meter.after(capacity.Attacking(a))
	found, err := search.Run(ctx)
	r.FullLoad = meter.result()
	if found != nil {
		r.Result = *found
	}
	return r, err
}

// startRate spares a search its lowest steps. It is zero if the scheme's cost is not known.
func startRate(costs []Cost, scheme string) float64 {
	const (
		shareOfCore = 0.3 // two doublings from the top
		roundTo     = 100 // for steps that are easy to read
	)
	for _, cost := range costs {
		if cost.Scheme == scheme {
			rate := shareOfCore / cost.Fast.CPUSeconds
			return math.Ceil(rate/roundTo) * roundTo
		}
	}
	return 0
}

// fitQuota leaves the server a whole core of the CPU quota that it shares with the
// generator. If that leaves the generator none, neither has cores of its own.
func fitQuota(server, generator []int, quota float64) (_, _ []int) {
	if quota == 0 {
		return server, generator
	}
	spare := int(quota) - len(server)
	if spare < 1 {
		return nil, nil
	}
	return server, generator[:min(spare, len(generator))]
}
