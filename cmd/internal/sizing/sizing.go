// Package sizing answers a gateway owner's questions: what a request costs on
// sigbench's own target, and how much hardware a rate needs.
//
// Package capacity finds the highest rate that one instance holds. A Plan divides
// the wanted rate by that, less some headroom. A Cost is the target's own CPU time
// for a request, which does not depend on how fast the generator is.
package sizing

import (
	"context"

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
	// FullLoad is measured only on the built-in target.
	FullLoad *FullLoad `json:"requests_per_cpu_second,omitempty"`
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
