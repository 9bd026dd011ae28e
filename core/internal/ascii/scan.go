package ascii

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// WordSize is the number of bytes in a uint64.
const WordSize = 8

// EachByte, times a byte, repeats that byte across a word.
const EachByte = 0x0101010101010101

// Next returns the index of the first c at or after from, or else len(src).
func Next(src []byte, from int, c byte) int {
	return from + int(min(uint(bytes.IndexByte(src[from:], c)), uint(len(src)-from)))
}

// MatchByte sets the top bit in the lowest byte of word that equals c. Bits
// above that one may be false alarms.
func MatchByte(word uint64, c byte) uint64 {
	x := word ^ uint64(c)*EachByte
	return (x - EachByte) &^ x & (0x80 * EachByte)
}

// Del is the one control character above the space.
const Del = 0x7f

func IsControl(c byte) bool { return c < ' ' || c == Del }

// AllFrom reports whether all bytes are from lowest up to '~'. It is the
// quick test that nearly every text passes, and that spares it an exact one.
func AllFrom(text []byte, lowest byte) bool {
	if len(text) < WordSize {
		return !slices.ContainsFunc(text, func(c byte) bool { return c < lowest || c >= Del })
	}
	const stride = 4 * WordSize
	if len(text) >= stride && hasKernels() {
		return allFromAVX2(&text[0], len(text), int(lowest))
	}
	floor := uint64(lowest) * EachByte
	// A byte's top bit is set if it is below the floor or above '~'.
	outside := func(b []byte) uint64 {
		word := binary.LittleEndian.Uint64(b)
		return (word - floor) | (word + EachByte)
	}
	found := outside(text[len(text)-WordSize:])
	for len(text) > stride {
		words := (*[stride]byte)(text)
		found |= outside(words[0:8]) | outside(words[8:16]) | outside(words[16:24]) | outside(words[24:32])
		text = text[stride:]
	}
	for i := 0; i < len(text)-WordSize; i += WordSize {
		found |= outside(text[i : i+WordSize])
	}
	return found&(0x80*EachByte) == 0
}

// HasControlOr reports whether text has a control character or the byte other.
func HasControlOr(text []byte, other byte) bool {
	if len(text) < WordSize {
		for _, c := range text {
			if IsControl(c) || c == other {
				return true
			}
		}
		return false
	}
	found := matchControlOr(binary.LittleEndian.Uint64(text[len(text)-WordSize:]), other)
	for ; len(text) > WordSize; text = text[WordSize:] {
		found |= matchControlOr(binary.LittleEndian.Uint64(text), other)
	}
	return found != 0
}

func matchControlOr(word uint64, other byte) uint64 {
	belowSpace := (word - ' '*EachByte) &^ word & (0x80 * EachByte)
	return belowSpace | MatchByte(word, Del) | MatchByte(word, other)
}
