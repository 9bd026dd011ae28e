package lanes

import (
	"crypto/subtle"
	"math/bits"
	"strconv"
)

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
	a := h.begin(s, int(min(2*reach+1, maxLanes)))
	if len(sum) != 4*a.words {
		return 0, false
	}
	a.readWords(h.series.want[:a.words], sum)
	step := int64(1)
	if k := h.series.kernel; k != nil {
		step = int64(k.width)
	}
	// Half-open ranges of one step each spread out from the middle.
	first, end := max(center-reach, 0), center+reach+1
	below := min(max(center-step/2, first), end)
	for above := below; !found && (above < end || below > first); {
		from, to := above, min(above+step, end)
		if above == end || below > first && center-below < above-center {
			from, to = max(below-step, first), below
		}
		below, above = min(below, from), max(above, to)
		for from < to && !found {
			count := h.hashFrom(a, from, int(to-from))
			if mask := h.matches(a, sum, count); mask != 0 {
				n, found = from+int64(bits.TrailingZeros32(mask)), true
			}
			from += int64(count)
		}
	}
	return n, found
}

// Digests fills sums with the digests of the numbers from first on, which must
// not be negative. MD5 leaves the second half of each zero.
func (h *Hasher) Digests(s Series, first int64, sums [][32]byte) {
	if len(sums) == 0 {
		return
	}
	for a := h.begin(s, len(sums)); len(sums) > 0; {
		count := h.hashFrom(a, first, len(sums))
		if sums[0] = h.series.sum; !h.series.singly {
			for lane := range count {
				a.digestOf(h.mem, lane, &sums[lane])
			}
		}
		first, sums = first+int64(count), sums[count:]
	}
}

// series is the working state for a Series. Numbers that share their thousands
// have one padded tail, but for the last three digits.
type series struct {
	kernel *kernel
	state  [8]uint32 // after the whole blocks of the prefix
	done   int       // their length
	text   [blockSize + 20]byte
	rest   int // how much of text is the rest of the prefix
	want   [8]uint32

	// A search that spans two thousands goes back and forth between them.
	tails  [2]seriesTail
	spread *seriesTail // the one that is now in the lanes

	singly bool     // the last number was hashed outside the lanes
	sum    [32]byte // and this is its digest
}

type seriesTail struct {
	thousands int64 // zero if unset
	words     [32]uint32
	blocks    int
	// The digits lie in these two words; stamp takes the places.
	word   int
	places [2][3]uint32
}

// lastDigits holds 000 to 999 as the first three bytes of a little-endian and
// of a big-endian word, and then enough for a vector to read on.
var lastDigits = func() (t [2][1000 + maxLanes]uint32) {
	for n := range uint32(1000) {
		t[0][n] = ('0' + n/100) | ('0'+n/10%10)<<8 | ('0'+n%10)<<16
		t[1][n] = bits.ReverseBytes32(t[0][n])
	}
	return t
}()

// begin hashes what all of about n messages share.
func (h *Hasher) begin(of Series, n int) *algorithm {
	a, s := &algMD5, &h.series
	if of.SHA256 {
		a = &algSHA256
	}
	s.kernel, s.state, s.spread = a.choose(h.pinned, max(n, 1), true), a.start, nil
	s.tails[0].thousands, s.tails[1].thousands = 0, 0
	for s.done = 0; s.done+blockSize <= len(of.Prefix); s.done += blockSize {
		words := (*[16]uint32)(s.tails[0].words[:])
		a.readWords(words[:], of.Prefix[s.done:])
		a.generic(&s.state, words)
	}
	s.rest = copy(s.text[:], of.Prefix[s.done:])
	return a
}

// hashFrom hashes up to most numbers from first on, and returns how many.
func (h *Hasher) hashFrom(a *algorithm, first int64, most int) int {
	s := &h.series
	k := s.kernel
	if s.singly = k == nil || first < 1000; s.singly {
		s.sum = h.resume(a, &s.state, s.done, strconv.AppendInt(s.text[:s.rest], first, 10))
		return 1
	}
	m, t, low := h.memory(), s.tail(a, first/1000), int(first%1000)
	digits := &lastDigits[0]
	if a.sha256 {
		digits = &lastDigits[1]
	}
	for g := range (k.width + groupSize - 1) / groupSize {
		for b := 0; s.spread != t && b < t.blocks; b++ {
			k.steps.spread(&m.words[b][g][0][0], &t.words[16*b], 16)
		}
		k.steps.spread(&m.state[g][0][0], &s.state[0], a.words)
		for i := range t.places {
			w := uint(t.word + i)
			k.steps.stamp(&m.words[w/16][g][w%16][0], &digits[low+g*groupSize], &t.places[i])
		}
	}
	s.spread = t
	for b := range t.blocks {
		k.compress(&m.state[0][0][0], &m.words[b][0][0][0])
	}
	return min(most, k.width, 1000-low)
}

func (s *series) tail(a *algorithm, thousands int64) *seriesTail {
	t := &s.tails[thousands%2]
	if t.thousands == thousands {
		return t
	}
	var text [2 * blockSize]byte
	at := copy(text[:], strconv.AppendInt(s.text[:s.rest], thousands, 10))
	t.thousands, t.word, t.blocks = thousands, at/4, a.pad(&text, at+3, s.done+at+3)
	a.readWords(t.words[:16*t.blocks], text[:])
	shift := uint32(at % 4 * 8)
	if a.sha256 {
		t.places = [2][3]uint32{{0, shift, t.words[t.word]}, {32 - shift, 0, t.words[t.word+1]}}
	} else {
		t.places = [2][3]uint32{{shift, 0, t.words[t.word]}, {0, 32 - shift, t.words[t.word+1]}}
	}
	if s.spread == t {
		s.spread = nil
	}
	return t
}

// matches returns a bit for each of the count numbers just hashed that gave sum.
func (h *Hasher) matches(a *algorithm, sum []byte, count int) (mask uint32) {
	s := &h.series
	if s.singly {
		return uint32(subtle.ConstantTimeCompare(s.sum[:len(sum)], sum))
	}
	for g := 0; g*groupSize < count; g++ {
		mask |= s.kernel.steps.match(&h.mem.state[g][0][0], &s.want[0], a.words) << (g * groupSize)
	}
	return mask & (1<<count - 1)
}
