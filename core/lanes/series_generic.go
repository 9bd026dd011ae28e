package lanes

import "unsafe"

// seriesSteps are what surrounds the compression of a series. Each works on one
// group of lanes, through pointers to its first word.
type seriesSteps struct {
	// spread copies each of some words to every lane of a vector.
	spread func(dst, src *uint32, words int)
	// stamp shifts each lane's digits left by place[0] and right by place[1],
	// and sets them into the word place[2].
	stamp func(dst, digits *uint32, place *[3]uint32)
	// match returns a bit for each lane whose state is want, in constant time.
	match func(state, want *uint32, words int) uint32
}

var stepsGeneric = &seriesSteps{spreadGeneric, stampGeneric, matchGeneric}

func vectors(first *uint32, n int) []vector { return unsafe.Slice((*vector)(unsafe.Pointer(first)), n) }

func spreadGeneric(dst, src *uint32, words int) {
	to := vectors(dst, words)
	for w, value := range unsafe.Slice(src, words) {
		for lane := range to[w] {
			to[w][lane] = value
		}
	}
}

func stampGeneric(dst, digits *uint32, place *[3]uint32) {
	to := &vectors(dst, 1)[0]
	for lane, value := range &vectors(digits, 1)[0] {
		to[lane] = value<<place[0]>>place[1] | place[2]
	}
}

func matchGeneric(state, want *uint32, words int) (mask uint32) {
	var differ vector
	have := vectors(state, words)
	for w, value := range unsafe.Slice(want, words) {
		for lane := range differ {
			differ[lane] |= have[w][lane] ^ value
		}
	}
	for lane, d := range &differ {
		mask |= uint32((uint64(d)-1)>>63) << lane
	}
	return mask
}
