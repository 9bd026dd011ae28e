package core

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// escapeAt decodes the %XX that starts at src[i], if there is one.
func escapeAt(src []byte, i int) (c byte, ok bool) {
	if i+2 >= len(src) || src[i] != '%' {
		return 0, false
	}
	hi, lo := hexValue[src[i+1]], hexValue[src[i+2]]
	return hi<<4 | lo, hi|lo < 16
}

// matchByte sets the top bit in the lowest byte of word that equals c. Bits
// above that one may be false alarms.
func matchByte(word uint64, c byte) uint64 {
	x := word ^ uint64(c)*eachByte
	return (x - eachByte) &^ x & (0x80 * eachByte)
}

// appendFormDecoded appends src with its %XX and + decoded, copying eight
// bytes at a time up to the next escape. It fails on a broken escape.
func appendFormDecoded(dst, src []byte) (_ []byte, ok bool) {
	n := len(dst)
	out := slices.Grow(dst, len(src))[:n+len(src)]
	for i := 0; i < len(src); {
		if i+8 <= len(src) {
			word := binary.LittleEndian.Uint64(src[i:])
			binary.LittleEndian.PutUint64(out[n:], word)
			special := matchByte(word, '%') | matchByte(word, '+')
			if special == 0 {
				i, n = i+8, n+8
				continue
			}
			plain := bits.TrailingZeros64(special) / 8
			i, n = i+plain, n+plain
		}
		c := src[i]
		switch c {
		case '+':
			c = ' '
		case '%':
			if c, ok = escapeAt(src, i); !ok {
				return dst, false
			}
			i += 2
		}
		out[n] = c
		i, n = i+1, n+1
	}
	return out[:n], true
}

// nextFormByte decodes the first byte of src and returns the rest. A broken
// escape reads as itself; appendFormDecoded is what refuses it.
func nextFormByte(src []byte) (c byte, rest []byte) {
	if c, ok := escapeAt(src, 0); ok {
		return c, src[3:]
	}
	if src[0] == '+' {
		return ' ', src[1:]
	}
	return src[0], src[1:]
}

// wholeEscapes returns a length near n at which src can be cut without
// splitting an escape.
func wholeEscapes(src []byte, n int) int {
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

var unreserved = func() (t [256]bool) {
	for c := range t {
		t[c] = lower(byte(c))-'a' < 26 || byte(c)-'0' < 10
	}
	for _, c := range []byte("-_.!~*'()") {
		t[c] = true
	}
	return t
}()

// appendEscaped escapes all but letters, digits and -_.!~*'() in upper-case hex.
func appendEscaped(dst, src []byte) []byte {
	const digits = "0123456789ABCDEF"
	for _, c := range src {
		if unreserved[c] {
			dst = append(dst, c)
		} else {
			dst = append(dst, '%', digits[c>>4], digits[c&15])
		}
	}
	return dst
}
