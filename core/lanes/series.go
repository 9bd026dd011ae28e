package lanes

import "math/bits"

// A Series is the messages that consist of Prefix and a number in decimal, such
// as the strings that a Mashery client may have signed.
type Series struct {
	Prefix []byte
	SHA256 bool // else MD5
}

// Search looks for the number within reach of center, and not negative, whose
// message has the given digest. It tries the nearest first, and compares whole
// digests in constant time.
func (h *Hasher) Search(s Series, sum []byte, center, reach int64) (n int64, found bool) {
	candidates := 2*reach + 1
	a := h.begin(s, int(min(candidates, maxLanes)))
	if len(sum) != 4*a.words {
		return 0, false
	}
	a.readWords(h.series.want[:a.words], sum)
	step := int64(1)
	if k := h.series.kernel; k != nil {
		step = int64(k.width)
	}

	// Of [first, end), the range [below, above) has been tried. It starts empty
	// and grows on its nearer side by [from, to). That is one step at most, and
	// lies within one thousand, so that one pass of the lanes covers it.
	first := max(center-reach, 0)
	end := center + reach + 1
	below := max(center-step/2, center-center%thousand, first)
	below = min(below, end)
	above := below
	for above < end || below > first {
		from, to := above, end
		downwards := above == end || (below > first && center-below < above-center)
		if downwards {
			last := below - 1
			from = max(below-step, last-last%thousand, first)
			to = below
			if below <= thousand { // these are hashed one at a time
				from = last
			}
		}
		count := h.hashFrom(a, from, int(min(to-from, step)))
		if mask := h.matches(a, sum, count); mask != 0 {
			return from + int64(bits.TrailingZeros64(mask)), true
		}
		below = min(below, from)
		above = max(above, from+int64(count))
	}
	return 0, false
}

// Digests fills sums with the digests of the numbers from first on, which must
// not be negative. MD5 leaves the second half of each zero.
func (h *Hasher) Digests(s Series, first int64, sums [][32]byte) {
	if len(sums) == 0 {
		return
	}
	a := h.begin(s, len(sums))
	for len(sums) > 0 {
		count := h.hashFrom(a, first, len(sums))
		if h.series.singly {
			sums[0] = h.series.sum
		} else {
			for lane := range count {
				a.digestOf(h.mem, lane, &sums[lane])
			}
		}
		first += int64(count)
		sums = sums[count:]
	}
}
