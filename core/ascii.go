package core

import (
	"encoding/binary"
	"slices"
)

func isDigit(c byte) bool  { return c-'0' < 10 }
func isLetter(c byte) bool { return lower(c)-'a' < 26 }

func upper(c byte) byte {
	if c-'a' < 26 {
		return c - 'a' + 'A'
	}
	return c
}

func lower(c byte) byte {
	if c-'A' < 26 {
		return c + 'a' - 'A'
	}
	return c
}

// equalFold ignores the case of ASCII letters only, as HTTP does.
func equalFold[T string | []byte](a []byte, b T) bool {
	if len(a) != len(b) {
		return false
	}
	for i, c := range a {
		if c != b[i] && lower(c) != lower(b[i]) {
			return false
		}
	}
	return true
}

func hasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && equalFold(text[:len(prefix)], prefix)
}

func appendLower(dst, src []byte) []byte {
	for _, c := range src {
		dst = append(dst, lower(c))
	}
	return dst
}

func appendUpper(dst, src []byte) []byte {
	for _, c := range src {
		dst = append(dst, upper(c))
	}
	return dst
}

// trim removes the spaces and tabs that HTTP allows around a header value.
func trim(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t') {
		b = b[1:]
	}
	for len(b) > 0 && (b[len(b)-1] == ' ' || b[len(b)-1] == '\t') {
		b = b[:len(b)-1]
	}
	return b
}

// parseSeconds reads a count of seconds: 1 to 18 digits, so it cannot overflow.
func parseSeconds(b []byte) (n int64, ok bool) {
	for _, c := range b {
		if c-'0' > 9 {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	return n, len(b) > 0 && len(b) <= 18
}

// wordSize is the number of bytes in a uint64.
const wordSize = 8

// eachByte, times a byte, repeats that byte across a word.
const eachByte = 0x0101010101010101

// appendHex appends src, a multiple of four bytes, in lower-case hex. It works
// on eight digits at once and without a table, so its time is constant.
func appendHex(dst, src []byte) []byte {
	dst = slices.Grow(dst, 2*len(src))
	for ; len(src) >= 4; src = src[4:] {
		x := uint64(binary.LittleEndian.Uint32(src))
		x = (x | x<<16) & 0x0000ffff0000ffff
		x = (x | x<<8) & 0x00ff00ff00ff00ff
		x = (x>>4 | x<<8) & (0x0f * eachByte)
		letters := (x + 6*eachByte) >> 4 & eachByte
		dst = binary.LittleEndian.AppendUint64(dst, x+'0'*eachByte+letters*('a'-'0'-10))
	}
	return dst
}

// decodeHex fills dst, a multiple of four bytes, from hex in either case.
func decodeHex(dst, src []byte) bool {
	if len(src) != 2*len(dst) {
		return false
	}
	const top = 0x80 * eachByte
	valid := uint64(top)
	for ; len(src) >= 8 && len(dst) >= 4; dst, src = dst[4:], src[8:] {
		x := binary.LittleEndian.Uint64(src)
		folded := x | 0x20*eachByte
		digits := (x + (0x80-'0')*eachByte) &^ (x + (0x7f-'9')*eachByte)
		letters := (folded + (0x80-'a')*eachByte) &^ (folded + (0x7f-'f')*eachByte)
		valid &= (digits | letters) &^ x
		x = x&(0x0f*eachByte) + (letters&top)>>7*9
		x = (x<<4 | x>>8) & 0x00ff00ff00ff00ff
		x = (x | x>>8) & 0x0000ffff0000ffff
		binary.LittleEndian.PutUint32(dst, uint32(x|x>>16))
	}
	return valid == top
}

// hexValue maps a hex digit to its value and any other byte to 0xff.
var hexValue = func() (t [256]byte) {
	for c := range t {
		switch l := lower(byte(c)); {
		case l-'0' < 10:
			t[c] = l - '0'
		case l-'a' < 6:
			t[c] = l - 'a' + 10
		default:
			t[c] = 0xff
		}
	}
	return t
}()
