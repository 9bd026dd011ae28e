package form

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// EscapeAt decodes the %XX that starts at src[i], if there is one.
func EscapeAt(src []byte, i int) (c byte, ok bool) {
	if i+2 >= len(src) || src[i] != '%' {
		return 0, false
	}
	hi, lo := ascii.HexValue[src[i+1]], ascii.HexValue[src[i+2]]
	return hi<<4 | lo, hi|lo < 16
}

// matchEscape is ascii.MatchByte for the two bytes that decoding changes.
func matchEscape(word uint64) uint64 { return ascii.MatchByte(word, '%') | ascii.MatchByte(word, '+') }

// decodeSlack is how far past its output a decoder may write.
const decodeSlack = 64

// AppendDecoded appends src with its %XX and + decoded. It fails on a
// broken escape.
func AppendDecoded(dst, src []byte) (_ []byte, ok bool) {
	n, i := len(dst), 0 // the next byte to write, and to read
	out := slices.Grow(dst, len(src)+decodeSlack)[:n+len(src)+decodeSlack]
	if len(src) > ascii.WordSize {
		var written int
		written, i, ok = decodeFormBulk(out[n:], src)
		if !ok {
			return dst, false
		}
		n += written
	}
	for i < len(src) {
		if len(src) >= ascii.WordSize {
			// Copy up to the next escape. Near the end, the word is the last
			// eight bytes with those already read shifted out.
			from := min(i, len(src)-ascii.WordSize)
			word := binary.LittleEndian.Uint64(src[from:]) >> (8 * uint(i-from) & 63)
			binary.LittleEndian.PutUint64(out[n:], word)
			special := matchEscape(word)
			if special == 0 {
				n += from + ascii.WordSize - i
				i = from + ascii.WordSize
				continue
			}
			plain := bits.TrailingZeros64(special) / 8
			i += plain
			n += plain
		}
		c := src[i]
		switch c {
		case '+':
			c = ' '
		case '%':
			c, ok = EscapeAt(src, i)
			if !ok {
				return dst, false
			}
			i += 2
		}
		out[n] = c
		i++
		n++
	}
	return out[:n], true
}

// nextFormByte decodes the first byte of src and returns the rest. A broken
// escape reads as itself; appendFormDecoded is what refuses it.
func nextFormByte(src []byte) (c byte, rest []byte) {
	if c, ok := EscapeAt(src, 0); ok {
		return c, src[3:]
	}
	if src[0] == '+' {
		return ' ', src[1:]
	}
	return src[0], src[1:]
}

// cutDecoded removes a spelling of text from the start of encoded.
func cutDecoded[T string | []byte](encoded []byte, text T) (rest []byte, found bool) {
	if len(encoded) < len(text) {
		return nil, false
	}
	for i := range len(text) {
		if len(encoded) == 0 {
			return nil, false
		}
		c := encoded[0]
		if c == '%' || c == '+' {
			c, encoded = nextFormByte(encoded)
		} else {
			encoded = encoded[1:]
		}
		if c != text[i] {
			return nil, false
		}
	}
	return encoded, true
}

// DecodesTo reports whether encoded is a spelling of text.
func DecodesTo[T string | []byte](encoded []byte, text T) bool {
	rest, found := cutDecoded(encoded, text)
	return found && len(rest) == 0
}

// CutName returns the value of an encoded pair if it has the given name.
func CutName(pair, name []byte) (value []byte, named bool) {
	rest, found := cutDecoded(pair, name)
	if !found || len(rest) == 0 {
		return nil, found
	}
	return rest[1:], rest[0] == '='
}

// appendDecodedPrefix appends the first size bytes that src decodes to, or all
// if there are fewer, and says how much of src that took. A broken escape reads
// as itself.
func appendDecodedPrefix(dst, src []byte, size int) (_ []byte, read int) {
	end := len(dst) + size
	// Text decodes to its own length at most, so a piece cannot overshoot.
	for end-len(dst) > ascii.WordSize && len(src)-read > ascii.WordSize {
		piece := WholeEscapes(src[read:], end-len(dst))
		longer, ok := AppendDecoded(dst, src[read:read+piece])
		if !ok {
			break
		}
		dst = longer
		read += piece
	}
	rest := src[read:]
	for len(dst) < end && len(rest) > 0 {
		var c byte
		c, rest = nextFormByte(rest)
		dst = append(dst, c)
	}
	return dst, len(src) - len(rest)
}

// escapeSemicolons rewrites each ; in text[start:] as %3B.
func escapeSemicolons(text []byte, start int) []byte {
	const escaped = "%3B"
	if !HasSemicolon(text[start:]) {
		return text
	}
	growth := bytes.Count(text[start:], []byte(";")) * (len(escaped) - 1)
	from, to := len(text), len(text)+growth
	text = slices.Grow(text, growth)[:to]
	for from < to { // backwards, so that nothing is overwritten before it has moved
		from--
		if text[from] == ';' {
			to -= len(escaped)
			copy(text[to:], escaped)
		} else {
			to--
			text[to] = text[from]
		}
	}
	return text
}

// WholeEscapes returns a length near n at which src can be cut without
// splitting an escape.
func WholeEscapes(src []byte, n int) int {
	switch {
	case len(src) <= n:
		return len(src)
	case src[n-1] == '%':
		return n - 1
	case src[n-2] == '%':
		return n - 2
	}
	return n
}

// Unreserved are the bytes that AppendEscaped leaves alone.
var Unreserved = ascii.AlphanumericAnd("-_.!~*'()")

// AppendEscaped escapes all but letters, digits and -_.!~*'() in upper-case hex.
func AppendEscaped[T string | []byte](dst []byte, src T) []byte {
	const digits = "0123456789ABCDEF"
	for i := range len(src) {
		c := src[i]
		if Unreserved[c] {
			dst = append(dst, c)
		} else {
			dst = append(dst, '%', digits[c>>4], digits[c&15])
		}
	}
	return dst
}
