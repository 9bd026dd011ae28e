// Package glimpse looks at the body of an answer as it streams by, in a fixed amount
// of memory. It keeps the start, to show why a request was refused, and searches the whole.
package glimpse

import "bytes"

// Kept is how many bytes of the start are kept.
const Kept = 1024

// A Body is what has been seen of one. Its zero value keeps the start, and looks for nothing.
type Body struct {
	wanted []byte
	start  []byte
	tail   []byte // the last bytes, with which the wanted text may have begun
	found  bool
}

// Reset readies b for another body, in which to look for a text, which may be empty.
func (b *Body) Reset(wanted []byte) {
	*b = Body{wanted: wanted, start: b.start[:0], tail: b.tail[:0]}
}

// See takes the next part of the body.
func (b *Body) See(part []byte) {
	room := Kept - len(b.start)
	b.start = append(b.start, part[:min(len(part), room)]...)
	if b.HasWanted() {
		return
	}
	overlap := len(b.wanted) - 1
	b.tail = append(b.tail, part[:min(len(part), overlap)]...)
	b.found = bytes.Contains(b.tail, b.wanted) || bytes.Contains(part, b.wanted)
	last := b.tail
	if len(part) > overlap {
		last = part
	}
	b.tail = append(b.tail[:0], last[max(len(last)-overlap, 0):]...)
}

// HasWanted reports whether the text has been seen.
func (b *Body) HasWanted() bool { return b.found || len(b.wanted) == 0 }

// Start returns up to Kept bytes, which are valid until the next Reset.
func (b *Body) Start() []byte { return b.start }
