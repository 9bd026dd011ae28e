package lanes

import (
	"slices"

	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/internal/isa"
)

// Costs, in cycles, to weigh against those of the kernels.
const (
	// One block outside the lanes.
	singleMD5Cost   = 300
	softwareSHACost = 450
	hardwareSHACost = 130
	intelSHACost    = 200 // a round instruction takes six cycles there, and four elsewhere

	// laneCost is what feeding a lane adds to a short message's block.
	laneCost = 30
	// numberCost is for writing out and padding a number of a series singly.
	numberCost = 100
)

var hasSHAInstructions = cpuid.CPU.Supports(cpuid.SHA, cpuid.SSSE3, cpuid.SSE4) || cpuid.CPU.Has(cpuid.SHA2)

func singleSHACost() int {
	switch {
	case !hasSHAInstructions:
		return softwareSHACost
	case cpuid.CPU.VendorID == cpuid.Intel:
		return intelSHACost
	}
	return hardwareSHACost
}

// runnable keeps the kernels that this CPU has the instructions for.
func runnable(all []kernel) []kernel {
	return slices.DeleteFunc(all, func(k kernel) bool {
		lacksVectors := !slices.Contains(isa.Available, k.set)
		lacksSHA := k.pair != nil && !hasSHAInstructions
		return lacksVectors || lacksSHA
	})
}

// isAllowed reports whether k is of the pinned back end or, with none pinned,
// within the instruction set.
func (k *kernel) isAllowed(pinned string, set isa.Set) bool {
	if pinned != "" {
		return k.backend == pinned
	}
	return k.set <= set
}

// choose returns the cheapest way to hash n messages, or nil for one by one.
// It goes by a fixed table, from BenchmarkKernel, so that the same batch always
// runs the same code.
func (a *algorithm) choose(pinned string, n int, forSeries bool) (best *kernel) {
	set := isa.Current()
	least := a.singleCost
	if forSeries {
		least += numberCost
	}
	for i := range a.kernels {
		k := &a.kernels[i]
		if forSeries && k.compress == nil { // a series writes words, which only a vector kernel takes
			continue
		}
		if !k.isAllowed(pinned, set) {
			continue
		}
		cost := k.cost / min(n, k.width)
		if k.pair == nil && !forSeries {
			cost += laneCost
		}
		// A pinned back end runs even where one by one is cheaper.
		if cost < least || (pinned != "" && best == nil) {
			best, least = k, cost
		}
	}
	return best
}
