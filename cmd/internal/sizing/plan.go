package sizing

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sigbench/sigbench/loadgen/capacity"
)

// A Plan is the hardware for a rate.
type Plan struct {
	Rate     float64 `json:"rate"`
	Headroom float64 `json:"headroom"` // the share of capacity to leave unused
	// Instances is how many of the measured target it takes, and Cores their
	// cores if those are known, or else CPUCores.
	Instances int `json:"instances"`
	Cores     int `json:"cores,omitempty"`
	// CPUCores goes by the target's CPU time for a request, if that is known, and not by the SLO.
	CPUCores    int      `json:"cpu_cores,omitempty"`
	Assumptions []string `json:"assumptions"`
}

// Units returns how many times a capacity it takes to carry the plan.
func (p *Plan) Units(capacity float64) int {
	const roundingError = 1e-9 // must not add a unit to an exact fit
	usable := capacity * (1 - p.Headroom)
	return int(math.Ceil(p.Rate/usable - roundingError))
}

// AddPlan works out the hardware for a rate. Without a capacity there is no plan.
func (r *Result) AddPlan(rate, headroom float64) {
	if r.Capacity == nil {
		return
	}
	p := &Plan{Rate: rate, Headroom: headroom, Assumptions: r.assumptions(headroom)}
	p.Instances = p.Units(*r.Capacity)
	if each, isKnown := r.TargetCPUPerRequest(); isKnown {
		p.CPUCores = p.Units(1 / each)
		p.Assumptions = append(p.Assumptions, "a request takes the same CPU time at the planned rate")
	}
	p.Cores = cmp.Or(p.Instances*r.TargetCores, p.CPUCores)
	r.Plan = p
}

func (r *Result) assumptions(headroom float64) []string {
	all := []string{
		fmt.Sprintf("each instance runs at %.4g%% of the measured capacity", 100*(1-headroom)),
		"capacity grows in proportion to instances, and load spreads evenly over them",
		"real traffic is as even as the test's; bursts must fit into the headroom",
	}
	if r.BuiltIn {
		all = append(all,
			"cores like this machine's, small requests, kept-alive connections, no TLS, and no work but verifying")
	}
	if r.BuiltIn && r.TargetCores > 0 {
		all = append(all, "a core is a whole one, where a cloud's vCPU is often half")
	}
	if r.LimitedBy != capacity.Target {
		all = append(all, "the capacity is only a lower bound, so fewer may do")
	}
	return all
}
