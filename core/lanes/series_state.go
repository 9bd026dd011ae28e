package lanes

import (
	"crypto/subtle"
	"math/bits"
	"strconv"
)

// Numbers that share their thousands have one padded tail, but for the last
// three digits. So that tail is copied to the lanes once, and each pass writes
// only those digits.
const (
	thousand   = 1000
	lastDigits = 3
	mostDigits = 20 // of an int64, with its sign
)

// series is the working state for a Series.
type series struct {
	kernel *kernel
	state  [8]uint32 // after the whole blocks of the prefix
	done   int       // their length
	text   [blockSize + mostDigits]byte
	rest   int // how much of text is the rest of the prefix
	want   [8]uint32

	// A search that spans two thousands goes back and forth between them.
	tails [2]seriesTail

	singly bool     // the last number was hashed outside the lanes
	sum    [32]byte // and this is its digest
}

// A seriesTail is the padded end of the messages of one thousand, with zero bytes
// for the last digits.
type seriesTail struct {
	thousands int64 // zero if unset
	words     [2 * blockWords]uint32
	blocks    int
	// The digits lie in this word and the next. For each of the two, places has
	// a shift left, a shift right, and the bits beside the digits.
	word   uint
	places [2][3]uint32
}

// The byte orders of digitWords.
const (
	littleEndian = iota
	bigEndian
)

// digitWords holds 000 to 999 as the first three bytes of a word in each byte
// order, and then enough for a vector to read on.
var digitWords = func() (t [2][thousand + maxLanes]uint32) {
	for n := range uint32(thousand) {
		hundreds, tens, ones := '0'+n/100, '0'+n/10%10, '0'+n%10
		t[littleEndian][n] = hundreds | tens<<8 | ones<<16
		t[bigEndian][n] = bits.ReverseBytes32(t[littleEndian][n])
	}
	return t
}()

// begin hashes what all of about n messages share.
func (h *Hasher) begin(of Series, n int) *algorithm {
	a := &algMD5
	if of.SHA256 {
		a = &algSHA256
	}
	s := &h.series
	s.kernel = a.choose(h.pinned, demand{messages: max(n, 1), forSeries: true})
	s.state = a.start
	s.tails[0].thousands = 0
	s.tails[1].thousands = 0
	for s.done = 0; s.done+blockSize <= len(of.Prefix); s.done += blockSize {
		words := (*[blockWords]uint32)(s.tails[0].words[:]) // free, as no tail is set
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
	s.singly = k == nil || first < thousand // the first thousand vary in length
	if s.singly {
		rest := strconv.AppendInt(s.text[:s.rest], first, 10)
		s.sum = h.resume(a, &s.state, s.done, rest)
		return 1
	}

	m := h.memory()
	low := int(first % thousand)
	t, words := s.tail(a, m, first/thousand)
	digits := &digitWords[littleEndian]
	if a.sha256 {
		digits = &digitWords[bigEndian]
	}
	word := func(w uint) *uint32 { return &words[w/blockWords][0][w%blockWords][0] }
	k.steps.prepare(&m.state[0][0][0], &s.state[0], a.words,
		word(t.word), word(t.word+1), &digits[low], &t.places, k.groups())
	for b := range t.blocks {
		k.compress(&m.state[0][0][0], &words[b][0][0][0])
	}
	return min(most, k.width, thousand-low)
}

// tail returns the tail of some thousands, and its copy in every lane.
func (s *series) tail(a *algorithm, m *memory, thousands int64) (*seriesTail, *[2]laneBlock) {
	t := &s.tails[thousands%2]
	words := &m.words[thousands%2]
	if t.thousands == thousands {
		return t, words
	}

	var text paddedTail
	shared := strconv.AppendInt(s.text[:s.rest], thousands, 10)
	digitsAt := copy(text[:], shared)
	size := digitsAt + lastDigits
	t.thousands = thousands
	t.blocks = a.pad(&text, size, s.done+size)
	a.readWords(t.words[:blockWords*t.blocks], text[:])

	t.word = uint(digitsAt / 4)
	shift := uint32(digitsAt % 4 * 8)
	if a.sha256 {
		t.places = [2][3]uint32{
			{0, shift, t.words[t.word]},
			{32 - shift, 0, t.words[t.word+1]},
		}
	} else {
		t.places = [2][3]uint32{
			{shift, 0, t.words[t.word]},
			{0, 32 - shift, t.words[t.word+1]},
		}
	}
	for b := range t.blocks {
		s.kernel.steps.spread(&words[b][0][0][0], &t.words[blockWords*b], s.kernel.groups())
	}
	return t, words
}

// matches returns a bit for each of the count numbers just hashed that gave sum.
func (h *Hasher) matches(a *algorithm, sum []byte, count int) uint64 {
	s := &h.series
	if s.singly {
		return uint64(subtle.ConstantTimeCompare(s.sum[:len(sum)], sum))
	}
	everyLane := s.kernel.steps.match(&h.mem.state[0][0][0], &s.want[0], a.words, s.kernel.groups())
	return everyLane & (1<<count - 1)
}
