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
	// Half-open ranges spread out from the middle. Each is one step at most, and
	// lies within one thousand, so that one pass of the lanes covers it.
	first, end := max(center-reach, 0), center+reach+1
	below := min(max(center-step/2, center-center%1000, first), end)
	for above := below; above < end || below > first; {
		from, to := above, end
		if above == end || below > first && center-below < above-center {
			from, to = max(below-step, below-1-(below-1)%1000, first), below
			if below <= 1000 {
				from = below - 1
			}
		}
		count := h.hashFrom(a, from, int(min(to-from, step)))
		if mask := h.matches(a, sum, count); mask != 0 {
			return from + int64(bits.TrailingZeros64(mask)), true
		}
		below, above = min(below, from), max(above, from+int64(count))
	}
	return 0, false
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
	tails [2]seriesTail

	singly bool     // the last number was hashed outside the lanes
	sum    [32]byte // and this is its digest
}

type seriesTail struct {
	thousands int64 // zero if unset
	words     [32]uint32
	blocks    int
	// The digits lie in these two words; prepare takes the places.
	word   uint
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
	s.kernel, s.state = a.choose(h.pinned, max(n, 1), true), a.start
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
	m, low := h.memory(), int(first%1000)
	t, words := s.tail(a, m, first/1000)
	digits := &lastDigits[0]
	if a.sha256 {
		digits = &lastDigits[1]
	}
	word := func(w uint) *uint32 { return &words[w/16][0][w%16][0] }
	k.steps.prepare(&m.state[0][0][0], &s.state[0], a.words, word(t.word), word(t.word+1), &digits[low], &t.places, k.groups())
	for b := range t.blocks {
		k.compress(&m.state[0][0][0], &words[b][0][0][0])
	}
	return min(most, k.width, 1000-low)
}

// tail returns the tail of some thousands, and its copy in every lane.
func (s *series) tail(a *algorithm, m *memory, thousands int64) (*seriesTail, *[2]laneBlock) {
	t, words := &s.tails[thousands%2], &m.words[thousands%2]
	if t.thousands == thousands {
		return t, words
	}
	var text [2 * blockSize]byte
	at := copy(text[:], strconv.AppendInt(s.text[:s.rest], thousands, 10))
	t.thousands, t.word, t.blocks = thousands, uint(at/4), a.pad(&text, at+3, s.done+at+3)
	a.readWords(t.words[:16*t.blocks], text[:])
	shift := uint32(at % 4 * 8)
	if a.sha256 {
		t.places = [2][3]uint32{{0, shift, t.words[t.word]}, {32 - shift, 0, t.words[t.word+1]}}
	} else {
		t.places = [2][3]uint32{{shift, 0, t.words[t.word]}, {0, 32 - shift, t.words[t.word+1]}}
	}
	for b := range t.blocks {
		s.kernel.steps.spread(&words[b][0][0][0], &t.words[16*b], s.kernel.groups())
	}
	return t, words
}

// matches returns a bit for each of the count numbers just hashed that gave sum.
func (h *Hasher) matches(a *algorithm, sum []byte, count int) uint64 {
	s := &h.series
	if s.singly {
		return uint64(subtle.ConstantTimeCompare(s.sum[:len(sum)], sum))
	}
	return s.kernel.steps.match(&h.mem.state[0][0][0], &s.want[0], a.words, s.kernel.groups()) & (1<<count - 1)
}
