package loadgen

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// A rotation says which target has each place in the schedule. It takes no memory for
// that, and shards agree on it.
//
// The weights are made whole numbers. In each cycle of as many places as they add up to,
// every target has exactly its weight. The cycle is walked in long strides, so that
// the requests of one target are spread over it.
type rotation struct {
	ends   []uint64 // of each target's part of the cycle; nil if all weigh the same
	stride uint64
}

func weightOf(t *unsigned.Target) float64 { return cmp.Or(t.Weight, 1) }

func newRotation(all []*unsigned.Target) rotation {
	differs := func(t *unsigned.Target) bool { return weightOf(t) != weightOf(all[0]) }
	if !slices.ContainsFunc(all, differs) {
		return rotation{}
	}
	wholes := make([]uint64, len(all))
	var divisor uint64
	for i, t := range all {
		wholes[i] = uint64(math.Round(weightOf(t) / unsigned.LeastWeight))
		divisor = greatestDivisor(divisor, wholes[i])
	}
	var r rotation
	var cycle uint64
	for _, whole := range wholes {
		cycle += whole / divisor
		r.ends = append(r.ends, cycle)
	}
	r.stride = uint64(math.Ceil(float64(cycle) / math.Phi))
	for greatestDivisor(r.stride, cycle) != 1 { // or it would not visit every place
		r.stride++
	}
	return r
}

func greatestDivisor(a, b uint64) uint64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// at returns the index of the target at a place in the schedule.
func (t *Targets) at(place uint64) int {
	r := &t.rotation
	if r.ends == nil {
		return int(place % uint64(len(t.all)))
	}
	cycle := r.ends[len(r.ends)-1]
	// Each cycle starts elsewhere, or a target would always meet the same rows and keys.
	start, _ := bits.Mul64(place/cycle*goldenRatio, cycle)
	high, low := bits.Mul64(place%cycle+start, r.stride)
	index, _ := slices.BinarySearch(r.ends, bits.Rem64(high, low, cycle)+1)
	return index
}
