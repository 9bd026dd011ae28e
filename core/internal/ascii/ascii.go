// Package ascii reads and writes the plain text of HTTP without allocating.
//
// HTTP knows letter case for ASCII only, so nothing here heeds Unicode. Hex and
// searches work on words: eight bytes in a uint64, handled with a few additions
// and masks and without a branch for each.
package ascii

import (
	"bytes"
	"encoding/binary"
)

func IsDigit(c byte) bool  { return c-'0' < 10 }
func IsLetter(c byte) bool { return Lower(c)-'a' < 26 }

func Upper(c byte) byte {
	if c-'a' < 26 {
		return c - 'a' + 'A'
	}
	return c
}

func Lower(c byte) byte {
	if c-'A' < 26 {
		return c + 'a' - 'A'
	}
	return c
}

// EqualFold ignores the case of ASCII letters only, as HTTP does.
func EqualFold[T string | []byte](a []byte, b T) bool {
	if len(a) != len(b) {
		return false
	}
	for i, c := range a {
		if c != b[i] && Lower(c) != Lower(b[i]) {
			return false
		}
	}
	return true
}

func HasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && EqualFold(text[:len(prefix)], prefix)
}

func AppendLower(dst, src []byte) []byte {
	for _, c := range src {
		dst = append(dst, Lower(c))
	}
	return dst
}

func AppendUpper(dst, src []byte) []byte {
	for _, c := range src {
		dst = append(dst, Upper(c))
	}
	return dst
}

// Trim removes the spaces and tabs that HTTP allows around a header value.
func Trim(b []byte) []byte {
	for len(b) > 0 && (b[0] == ' ' || b[0] == '\t') {
		b = b[1:]
	}
	for len(b) > 0 && (b[len(b)-1] == ' ' || b[len(b)-1] == '\t') {
		b = b[:len(b)-1]
	}
	return b
}

// CutWord splits text at its first run of spaces.
func CutWord(text []byte) (first, rest []byte) {
	end := bytes.IndexByte(text, ' ')
	if end < 0 {
		return text, nil
	}
	rest = text[end:]
	for len(rest) >= WordSize && binary.LittleEndian.Uint64(rest) == ' '*EachByte {
		rest = rest[WordSize:]
	}
	for len(rest) > 0 && rest[0] == ' ' {
		rest = rest[1:]
	}
	return text[:end], rest
}

// ParseSeconds reads a count of seconds: 1 to 18 digits, so it cannot overflow.
func ParseSeconds(b []byte) (n int64, ok bool) {
	const mostDigits = 18
	for _, c := range b {
		if !IsDigit(c) {
			return 0, false
		}
		n = n*10 + int64(c-'0')
	}
	return n, len(b) > 0 && len(b) <= mostDigits
}

func HasLower(text []byte) bool {
	for _, c := range text {
		if c != Upper(c) {
			return true
		}
	}
	return false
}

// A Set is the bytes that may stand in some part of a request.
type Set [256]bool

// AlphanumericAnd returns the ASCII letters and digits, and more.
func AlphanumericAnd(more string) *Set {
	var set Set
	for c := range set {
		set[c] = IsLetter(byte(c)) || IsDigit(byte(c))
	}
	for _, c := range []byte(more) {
		set[c] = true
	}
	return &set
}

func (s *Set) HasAll(text []byte) bool {
	for _, c := range text {
		if !s[c] {
			return false
		}
	}
	return true
}
