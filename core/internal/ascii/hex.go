package ascii

import (
	"encoding/binary"
	"slices"
)

const (
	everyOtherByte = 0x00ff00ff00ff00ff
	everyOtherPair = 0x0000ffff0000ffff
)

// hexBlock is the bytes that the vector code takes at once. All digests but SHA-1's are a multiple.
const hexBlock = 16

func takesHexKernel(size int) bool { return size > 0 && size%hexBlock == 0 && hasKernels() }

// AppendHex appends src, a multiple of four bytes, in lower-case hex. It works
// on eight digits at once and without a table, so its time is constant.
func AppendHex(dst, src []byte) []byte {
	start := len(dst)
	dst = slices.Grow(dst, 2*len(src))[:start+2*len(src)]
	digits := dst[start:]
	if takesHexKernel(len(src)) {
		encodeHexAVX2(&digits[0], &src[0], len(src)/hexBlock)
		return dst
	}
	for i := 0; i+4 <= len(src); i += 4 {
		x := uint64(binary.LittleEndian.Uint32(src[i : i+4]))
		// Spread the four bytes apart, until each half of one has a byte to itself.
		x = (x | x<<16) & everyOtherPair
		x = (x | x<<8) & everyOtherByte
		x = (x>>4 | x<<8) & (0x0f * EachByte)
		letters := (x + 6*EachByte) >> 4 & EachByte // 1 where adding 6 carries, from 10 up
		binary.LittleEndian.PutUint64(digits[2*i:2*i+8], x+'0'*EachByte+letters*('a'-'0'-10))
	}
	return dst
}

// DecodeHex fills dst, a multiple of four bytes, from hex in either case.
func DecodeHex(dst, src []byte) bool {
	if len(src) != 2*len(dst) {
		return false
	}
	if takesHexKernel(len(dst)) {
		return decodeHexAVX2(&dst[0], &src[0], len(dst)/hexBlock)
	}
	const top = 0x80 * EachByte
	valid := uint64(top)
	for i := 0; i+4 <= len(dst); i += 4 {
		x := binary.LittleEndian.Uint64(src[2*i : 2*i+8])
		folded := x | 0x20*EachByte // to lower case
		// A byte is in a range if adding for its start sets the top bit, and adding for its end does not.
		digits := (x + (0x80-'0')*EachByte) &^ (x + (0x7f-'9')*EachByte)
		letters := (folded + (0x80-'a')*EachByte) &^ (folded + (0x7f-'f')*EachByte)
		valid &= (digits | letters) &^ x
		x = x&(0x0f*EachByte) + (letters&top)>>7*9 // the low half of 'a' is 1, and it stands for 10
		// Pack the eight values into four bytes.
		x = (x<<4 | x>>8) & everyOtherByte
		x = (x | x>>8) & everyOtherPair
		binary.LittleEndian.PutUint32(dst[i:i+4], uint32(x|x>>16))
	}
	return valid == top
}

// HexValue maps a hex digit to its value and any other byte to 0xff.
var HexValue = func() (t [256]byte) {
	for c := range t {
		switch l := Lower(byte(c)); {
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
