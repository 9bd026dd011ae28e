package lanes

import "unsafe"

// seriesSteps are what surrounds the compression of a series. Each takes
// pointers into the first group of lanes, and works on several groups.
type seriesSteps struct {
	// spread copies a block to every lane.
	spread func(words, block *uint32, groups int)
	// prepare copies the start state to every lane, and sets each lane's digits
	// into two words: shifted left by place[0] and right by place[1], beside the
	// bits of place[2].
	prepare func(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int)
	// match returns a bit for each lane whose state is want, in constant time.
	match func(state, want *uint32, words, groups int) uint64
}

var stepsGeneric = &seriesSteps{spread: spreadGeneric, prepare: prepareGeneric, match: matchGeneric}

// nth returns the vector that lies n vectors after first.
func nth(first *uint32, n int) *vector {
	return (*vector)(unsafe.Add(unsafe.Pointer(first), n*int(unsafe.Sizeof(vector{}))))
}

// fill sets every lane of the vectors from number at on, each vector to one of values.
func fill(first *uint32, at int, values []uint32) {
	for w, value := range values {
		to := nth(first, at+w)
		for lane := range to {
			to[lane] = value
		}
	}
}

func spreadGeneric(words, block *uint32, groups int) {
	for g := range groups {
		fill(words, blockWords*g, unsafe.Slice(block, blockWords))
	}
}

func prepareGeneric(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int) {
	for g := range groups {
		fill(state, 8*g, unsafe.Slice(start, words))
		for i, to := range [2]*vector{nth(low, blockWords*g), nth(high, blockWords*g)} {
			for lane, value := range nth(digits, g) {
				to[lane] = value<<places[i][0]>>places[i][1] | places[i][2]
			}
		}
	}
}

func matchGeneric(state, want *uint32, words, groups int) (mask uint64) {
	for g := range groups {
		var differ vector
		for w, value := range unsafe.Slice(want, words) {
			for lane, have := range nth(state, 8*g+w) {
				differ[lane] |= have ^ value
			}
		}
		for lane, d := range &differ {
			equal := (uint64(d) - 1) >> 63 // only zero borrows, and nothing branches
			mask |= equal << (g*groupSize + lane)
		}
	}
	return mask
}
