package form

import (
	"math/bits"
	"slices"
)

// mostCounted is the longest list for which rank beats a real sort.
const mostCounted = 64

// Sort orders by decoded name. Repeated names keep their order.
//
// Integers sort several times faster than structs, so it sorts leads whose low
// bits are replaced by the index, and looks at names only where those tie.
func (f *Form) Sort() {
	n := len(f.params)
	f.keys = slices.Grow(f.keys[:0], n)[:n]
	f.spare = slices.Grow(f.spare[:0], cap(f.params))[:n] // the two change places
	index := uint64(1)<<bits.Len(uint(n)) - 1
	for i, p := range f.params {
		f.keys[i] = p.lead&^index | uint64(i)
	}
	if n <= mostCounted {
		for i, key := range f.keys {
			f.spare[rank(f.keys, key)] = f.params[i]
		}
	} else {
		slices.Sort(f.keys)
		for i, key := range f.keys {
			f.spare[i] = f.params[key&index]
		}
	}
	f.params, f.spare = f.spare, f.params
	for from, to := 0, 1; to < n; from, to = to, to+1 {
		for to < n && f.params[to].lead^f.params[from].lead <= index {
			to++
		}
		if to-from > 1 {
			f.sortTied(f.params[from:to])
		}
	}
}

// rank counts the keys below key. It has no branch to mispredict, which for a
// short list outweighs looking at every pair.
func rank(keys []uint64, key uint64) (below uint64) {
	for _, other := range keys {
		_, less := bits.Sub64(other, key, 0)
		below += less
	}
	return below
}
