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

	// laneCost is what feeding a lane adds to a message.
	laneCost = 90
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

// A demand is what a kernel is chosen for.
type demand struct {
	messages  int
	blocks    int // of a typical message
	forSeries bool
}

// demandOf goes by the first, the middle and the last message, as adding up all would show in the time.
func demandOf(jobs []Job, keyed bool) demand {
	sizes := len(jobs[0].Data) + len(jobs[len(jobs)/2].Data) + len(jobs[len(jobs)-1].Data)
	d := demand{messages: len(jobs), blocks: 1 + (sizes/3+lengthSize)/blockSize}
	if keyed {
		d.blocks++
	}
	return d
}

// choose returns the cheapest way to meet a demand, or nil for one by one. It goes
// by a table for the CPU, so that the same batch always runs the same code.
func (a *algorithm) choose(pinned string, d demand) (best *kernel) {
	set := isa.Current()
	least := a.singleCost
	if d.forSeries {
		least += numberCost
	}
	for i := range a.kernels {
		k := &a.kernels[i]
		if d.forSeries && k.compress == nil { // a series writes words, which only a vector kernel takes
			continue
		}
		if !k.isAllowed(pinned, set) {
			continue
		}
		cost := k.cost / min(d.messages, k.width)
		if k.pair == nil && !d.forSeries {
			cost += laneCost / d.blocks
		}
		// A pinned back end runs even where one by one is cheaper.
		if cost < least || (pinned != "" && best == nil) {
			best, least = k, cost
		}
	}
	return best
}
