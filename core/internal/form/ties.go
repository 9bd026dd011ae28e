package form

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// Names stay encoded and in place, as one may be as long as a body. Those whose
// leads tie are decoded a stretch at a time into a buffer of bounded size, so
// each byte is decoded once, however many names it is compared with.

const (
	// tieBytes is the buffer that the stretches of tied names share.
	tieBytes = 128 << 10
	// shortestStretch keeps a pass over very many names worth its overhead.
	shortestStretch = 32
)

// A tie is a parameter whose name equals some others as far as it has been read.
type tie struct {
	word     uint64 // of the stretch, from where the stretches first differ; see sortWord
	from, to uint32 // the stretch in tieBreaker.stretches
	read     uint32 // how much of the encoded name has been decoded
	// equals is set in the first of a run of equal stretches, to the length of the run.
	equals uint32
}

// A tieBreaker is the memory for sorting tied names. It sorts places, which
// index the ties and the parameters alike.
type tieBreaker struct {
	ties          []tie
	places, spare []uint32
	stretches     []byte
}

func (b *tieBreaker) footprint() int {
	return cap(b.ties)*int(unsafe.Sizeof(tie{})) + 4*(cap(b.places)+cap(b.spare)) + cap(b.stretches)
}

// sortTied sorts parameters that are in the order in which they were sent.
func (f *Form) sortTied(params []Param) {
	if f.allSpeltAlike(params) {
		return
	}
	b, n := &f.tied, len(params)
	b.ties = slices.Grow(b.ties[:0], n)[:n]
	b.places = slices.Grow(b.places[:0], n)[:n]
	b.spare = slices.Grow(b.spare[:0], 2*n)[:2*n]
	clear(b.ties)
	for i := range b.places {
		b.places[i] = uint32(i)
	}
	unsorted := append(f.spare[:0], params...)
	f.breakTies(b.places, unsorted)
	for i, place := range b.places {
		params[i] = unsorted[place]
	}
}

// allSpeltAlike spots the commonest tie, a name that is simply repeated.
func (f *Form) allSpeltAlike(params []Param) bool {
	first := f.Name(params[0])
	for _, p := range params[1:] {
		if !bytes.Equal(f.Name(p), first) {
			return false
		}
	}
	return true
}

// breakTies sorts by the next stretch of each name, and goes on with those
// that are still equal and may have more.
func (f *Form) breakTies(places []uint32, params []Param) {
	b := &f.tied
	size := max(tieBytes/len(places), shortestStretch)
	f.readStretches(places, params, size)
	longest, longestRest := b.setWords(places)
	if len(places) <= mostCounted && longestRest < ascii.WordSize && int(longest) < size {
		b.sortByRank(places)
		return
	}
	b.sort(places)
	for len(places) > 0 {
		first := b.ties[places[0]]
		run := max(first.equals, 1)
		if run > 1 && int(first.to-first.from) == size {
			f.breakTies(places[:run], params)
		}
		places = places[run:]
	}
}

// readStretches decodes the next size bytes of each name, or as many as are left.
func (f *Form) readStretches(places []uint32, params []Param, size int) {
	buf := f.tied.stretches[:0]
	for _, place := range places {
		t, p := &f.tied.ties[place], params[place]
		unread := f.Name(p)[t.read:]
		t.from = uint32(len(buf))
		read := min(size, len(unread))
		if p.Escaped() {
			buf, read = appendDecodedPrefix(buf, unread, size)
		} else {
			buf = append(buf, unread[:read]...)
		}
		t.to = uint32(len(buf))
		t.read += uint32(read)
		t.equals = 0
	}
	f.tied.stretches = slices.Grow(buf, ascii.WordSize) // a word can be read at the end of any stretch
}

func (b *tieBreaker) wordAt(offset uint32) uint64 {
	return binary.BigEndian.Uint64(b.stretches[offset : offset+ascii.WordSize])
}

func (b *tieBreaker) stretch(t *tie) []byte { return b.stretches[t.from:t.to] }

// setWords skips what all the stretches share, so that the words differ. It
// returns the size of the longest stretch, with and without that.
func (b *tieBreaker) setWords(places []uint32) (longest, longestRest uint32) {
	first := &b.ties[places[0]]
	shared := first.to - first.from
	for _, place := range places[1:] {
		t := &b.ties[place]
		shared = b.commonPrefix(first.from, t.from, min(shared, t.to-t.from))
	}
	for _, place := range places {
		t := &b.ties[place]
		start := t.from + shared
		t.word = sortWord(b.wordAt(start), t.to-start)
		longest = max(longest, t.to-t.from)
	}
	return longest, longest - shared
}

// commonPrefix counts the equal bytes at two offsets, up to most.
func (b *tieBreaker) commonPrefix(x, y, most uint32) uint32 {
	for n := uint32(0); n < most; n += ascii.WordSize {
		if diff := b.wordAt(x+n) ^ b.wordAt(y+n); diff != 0 {
			return min(n+uint32(bits.LeadingZeros64(diff)/8), most)
		}
	}
	return most
}

// sortWord keeps up to seven bytes of a text and puts its size, eight at most,
// in the last. Words are in the order of their texts, and equal words with a
// size below eight have equal texts.
func sortWord(start uint64, size uint32) uint64 {
	kept := min(size, ascii.WordSize-1)
	return start&^(^uint64(0)>>(8*kept)) | uint64(min(size, ascii.WordSize))
}

// sortByRank is for a few names that end within their words, such as those of
// one list.
func (b *tieBreaker) sortByRank(places []uint32) {
	var words [mostCounted]uint64
	for i, place := range places {
		words[i] = b.ties[place].word
	}
	sorted := b.spare[:len(places)]
	for i, place := range places {
		// Of equal words, those that came earlier count as below.
		sorted[rank(words[:i], words[i]+1)+rank(words[i:len(places)], words[i])] = place
	}
	copy(places, sorted)
}

// sort is a quicksort that sets aside all that equal the pivot. So it is stable,
// and many repeats of few names cost few passes. The pivot is random, so that
// no client can choose a slow order.
func (b *tieBreaker) sort(places []uint32) {
	for len(places) > 1 {
		pivot := &b.ties[places[rand.IntN(len(places))]]
		below, equal := b.partition(places, pivot)
		b.ties[places[below]].equals = uint32(equal)
		b.sort(places[:below])
		places = places[below+equal:]
	}
}

// partition moves the places below the pivot to the front, and then the equal ones.
func (b *tieBreaker) partition(places []uint32, pivot *tie) (below, equal int) {
	equals, aboves := b.spare[:len(places)], b.spare[len(places):]
	wordsCanDecide := byte(pivot.word) < ascii.WordSize
	above := 0
	for _, place := range places {
		t := &b.ties[place]
		isBelow, isAbove := t.word < pivot.word, t.word > pivot.word
		if !wordsCanDecide && t.word == pivot.word {
			order := bytes.Compare(b.stretch(t), b.stretch(pivot))
			isBelow, isAbove = order < 0, order > 0
		}
		// Writing to all three and counting one spares a branch that cannot be predicted.
		places[below], equals[equal], aboves[above] = place, place, place
		below += count(isBelow)
		above += count(isAbove)
		equal += 1 - count(isBelow) - count(isAbove)
	}
	copy(places[below:], equals[:equal])
	copy(places[below+equal:], aboves[:above])
	return below, equal
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
