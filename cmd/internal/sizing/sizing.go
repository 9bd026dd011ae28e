// Package sizing answers a gateway owner's questions: what a request costs on
// sigbench's own target, and how much hardware a rate needs.
package sizing

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// A Result is a capacity summary.
type Result struct {
	capacity.Result
	BuiltIn bool `json:"built_in,omitempty"` // the target was sigbench's own
	// TargetCores is what the target ran on, or zero if that is not known.
	TargetCores int    `json:"target_cores,omitempty"`
	Costs       []Cost `json:"costs,omitempty"`
	Plan        *Plan  `json:"plan,omitempty"`
}

// DefaultSLO applies when none is given.
const DefaultSLO = "p99<20ms,errors<0.1%"

// Of searches the capacity of somebody else's target, which has the given cores
// if that is not zero.
func Of(ctx context.Context, search capacity.Search, cores int) (*Result, error) {
	found, err := search.Run(ctx)
	if found == nil {
		return nil, err
	}
	return &Result{Result: *found, TargetCores: cores}, err
}

// builtInWorkers is ample on loopback, and keeps an overload from turning into a
// test of how fast connections open.
const builtInWorkers = 256

// BuiltIn searches the capacity of sigbench's own target, on a core apart from
// the generator's, and measures the costs. The attack gives the scheme, the engine
// and the share of invalid requests; the rest of it and the search's Load are
// filled in.
func BuiltIn(ctx context.Context, a loadgen.Attack, search capacity.Search, costs CostOptions) (r *Result, err error) {
	serverCores, ownCores := process.SplitCores()
	serverCores, ownCores = fitQuota(serverCores, ownCores, machine.Quota())
	defer process.MoveTo(ownCores)()
	r = &Result{BuiltIn: true, TargetCores: len(serverCores)}
	if r.Costs, err = measureCosts(ctx, serverCores, costs); err != nil {
		return r, err
	}
	scheme := "none"
	if a.Scheme != core.Auto {
		scheme = a.Scheme.String()
	}
	target, err := child.Start(ctx, child.Options{Cores: serverCores, Args: []string{"--scheme", scheme}})
	if err != nil {
		return r, err
	}
	defer func() { err = cmp.Or(err, target.Stop()) }()
	a.Keys, a.MaxWorkers = []*core.Key{target.Key}, cmp.Or(a.MaxWorkers, builtInWorkers)
	if a.Targets, err = SampleTargets(target.URL, a.Scheme, sample.Shape{}); err != nil {
		return r, err
	}
	if cost := r.costOf(scheme); search.StartRate == 0 && cost != nil {
		search.StartRate = math.Ceil(0.3/cost.Fast.CPUSeconds/100) * 100 // two doublings from the top
	}
	search.Load = capacity.Attacking(a)
	found, err := search.Run(ctx)
	if found != nil {
		r.Result = *found
	}
	return r, err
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

func (r *Result) costOf(scheme string) *Cost {
	for i := range r.Costs {
		if r.Costs[i].Scheme == scheme {
			return &r.Costs[i]
		}
	}
	return nil
}

// A Plan is the hardware for a rate.
type Plan struct {
	Rate     float64 `json:"rate"`
	Headroom float64 `json:"headroom"` // the share of capacity to leave unused
	// Instances is how many of the measured target it takes, and Cores their
	// cores if those are known.
	Instances   int      `json:"instances"`
	Cores       int      `json:"cores,omitempty"`
	Assumptions []string `json:"assumptions"`
}

// Units returns how many times a capacity it takes to carry the plan.
func (p *Plan) Units(capacity float64) int {
	return int(math.Ceil(p.Rate/(capacity*(1-p.Headroom)) - 1e-9))
}

// AddPlan works out the hardware for a rate. Without a capacity there is no plan.
func (r *Result) AddPlan(rate, headroom float64) {
	if r.Capacity == nil {
		return
	}
	p := &Plan{Rate: rate, Headroom: headroom}
	p.Instances = p.Units(*r.Capacity)
	p.Cores = p.Instances * r.TargetCores
	p.Assumptions = []string{
		fmt.Sprintf("each instance runs at %.4g%% of the measured capacity", 100*(1-headroom)),
		"capacity grows in proportion to instances, and load spreads evenly over them",
		"real traffic is as even as the test's; bursts must fit into the headroom",
	}
	if r.BuiltIn {
		p.Assumptions = append(p.Assumptions, "cores like this machine's, small requests, kept-alive connections, no TLS, and no work but verifying")
	}
	if r.BuiltIn && r.TargetCores > 0 {
		p.Assumptions = append(p.Assumptions, "a core is a whole one, where a cloud's vCPU is often half")
	}
	if r.LimitedBy != capacity.Target {
		p.Assumptions = append(p.Assumptions, "the capacity is only a lower bound, so fewer may do")
	}
	r.Plan = p
}
