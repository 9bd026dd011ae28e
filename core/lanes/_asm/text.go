package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A signature is too short to pay for loading constants into registers, so the
// kernels in this file take theirs from memory.

// returnAllZero ends a kernel whose result says whether no bit of faults is set.
func returnAllZero(faults reg.VecVirtual) {
	ok := GP8()
	VPTEST(faults, faults)
	SETEQ(ok)
	Store(ok, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// rangeChecker reports whether at least 32 bytes are all from lowest up to '~'.
func rangeChecker() {
	TEXT("allFromAVX2", NOSPLIT, "func(text *byte, size, lowest int) bool")
	at := argument("text")
	last := argument("size")
	LEAQ(Mem{Base: at, Index: last, Scale: 1, Disp: -32}, last)
	least := avx2.load(Mem{Base: last})
	most := avx2.load(least)

	Label("block")
	VPMINUB(Mem{Base: at}, least, least)
	VPMAXUB(Mem{Base: at}, most, most)
	ADDQ(U8(32), at)
	CMPQ(at, last)
	JCS(LabelRef("block"))

	faults := YMM()
	VMOVQ(argument("lowest"), faults.AsX())
	VPBROADCASTB(faults.AsX(), faults)
	VPSUBUSB(least, faults, faults)
	VPSUBUSB(inEachByte("tilde", '~'), most, most)
	VPOR(most, faults, faults)
	returnAllZero(faults)
}

// hexDecoder turns blocks of 32 hex digits into 16 bytes each.
func hexDecoder() {
	TEXT("decodeHexAVX2", NOSPLIT, "func(dst, src *byte, blocks int) bool")
	dst := argument("dst")
	src := argument("src")
	blocks := argument("blocks")
	faults := YMM()
	VPXOR(faults, faults, faults)

	Label("block")
	text := avx2.load(Mem{Base: src})
	digit, letter := YMM(), YMM()
	VPSUBB(inEachByte("zeroDigit", '0'), text, digit)
	VPOR(inEachByte("lowerCase", 'a'-'A'), text, letter)
	VPSUBB(inEachByte("firstLetter", 'a'), letter, letter)

	// A byte is no hex digit if it is past the end of both ranges.
	pastDigits, pastLetters := YMM(), YMM()
	VPSUBUSB(inEachByte("lastDigit", '9'-'0'), digit, pastDigits)
	VPSUBUSB(inEachByte("lastLetter", 'f'-'a'), letter, pastLetters)
	VPMINUB(pastDigits, pastLetters, pastLetters)
	VPOR(pastLetters, faults, faults)

	// Of a byte's two readings, the right one is the smaller.
	value, upper := YMM(), XMM()
	VPADDB(inEachByte("ten", 10), letter, value)
	VPMINUB(digit, value, value)
	VPMADDUBSW(inEachWord("nibbleWeights", 0x01100110), value, value)
	VEXTRACTI128(U8(1), value, upper)
	VPACKUSWB(upper, value.AsX(), upper)
	VMOVDQU(upper, Mem{Base: dst})
	ADDQ(U8(32), src)
	ADDQ(U8(16), dst)
	DECQ(blocks)
	JNZ(LabelRef("block"))
	returnAllZero(faults)
}

// hexEncoder turns blocks of 16 bytes into 32 digits each. Its table is in a
// register, so its time does not depend on the bytes.
func hexEncoder() {
	TEXT("encodeHexAVX2", NOSPLIT, "func(dst, src *byte, blocks int)")
	dst := argument("dst")
	src := argument("src")
	blocks := argument("blocks")
	digits := avx2.load(inBothHalves("hexDigits", 0x3736353433323130, 0x6665646362613938))

	Label("block")
	low, high := YMM(), YMM()
	VPMOVZXBW(Mem{Base: src}, low)
	VPSRLW(U8(4), low, high)
	VPSLLW(U8(8), low, low)
	VPOR(high, low, low)
	VPAND(inEachByte("nibble", 0x0f), low, low)
	VPSHUFB(low, digits, low)
	VMOVDQU(low, Mem{Base: dst})
	ADDQ(U8(16), src)
	ADDQ(U8(32), dst)
	DECQ(blocks)
	JNZ(LabelRef("block"))
	VZEROUPPER()
	RET()
}

// base64Decoder reads the 43 digits of a digest of 32 bytes, in two runs of 32
// that overlap. It takes the byte after them for padding.
func base64Decoder() {
	TEXT("decodeBase64AVX2", NOSPLIT, "func(dst *[32]byte, src *[44]byte) bool")
	dst := argument("dst")
	src := argument("src")
	faults := YMM()
	VPXOR(faults, faults, faults)

	const skipped = 44 - 32 // digits, which make 9 bytes
	first := avx2.load(Mem{Base: src})
	last := avx2.load(Mem{Base: src, Disp: skipped})
	VPXOR(table("paddingToZero", 0, 0, 0, 0, 0, 0, 0, ('='^'A')<<24), last, last)
	decodeBase64Groups(first, faults)
	decodeBase64Groups(last, faults)

	// The first run gives bytes 0 to 23. The upper half of the last has 21 to 32.
	VPERMD(first, avx2.load(table("joinHalves", 0, 1, 2, 4, 5, 6, 6, 6)), first)
	end := XMM()
	VEXTRACTI128(U8(1), last, end)
	VPSRLDQ(U8(24-21), end, end)
	VMOVDQU(first, Mem{Base: dst})
	VMOVQ(end, Mem{Base: dst, Disp: 24})
	returnAllZero(faults)
}

// decodeBase64Groups turns the 16 digits in each half of text into 12 bytes at
// the start of that half. A byte that is no digit sets a bit in faults.
func decodeBase64Groups(text, faults reg.VecVirtual) {
	nibble := inEachByte("nibble", 0x0f)
	high, low := YMM(), YMM()
	VPSRLW(U8(4), text, high)
	VPAND(nibble, high, high)
	VPAND(nibble, text, low)

	// Each row of the ASCII table has a bit, and each column those of the rows
	// in which it has no digit.
	rowBits, notInColumn := base64Classes()
	row, column := YMM(), YMM()
	VPSHUFB(high, avx2.load(bytesTable("base64Rows", rowBits)), row)
	VPSHUFB(low, avx2.load(bytesTable("base64Columns", notInColumn)), column)
	VPAND(row, column, row)
	VPOR(row, faults, faults)

	// The row says what to add. The slash shares one with the plus, and is moved up by one.
	isSlash, shift := YMM(), YMM()
	VPCMPEQB(inEachByte("slash", '/'), text, isSlash)
	VPADDB(isSlash, high, high)
	VPSHUFB(high, avx2.load(bytesTable("base64Shifts", base64Shifts())), shift)
	VPADDB(shift, text, text)

	// Join four values of six bits, and put their three bytes in order.
	VPMADDUBSW(inEachWord("pairWeights", 0x01400140), text, text)
	VPMADDWD(inEachWord("groupWeights", 0x00011000), text, text)
	VPSHUFB(bytesTable("groupBytes", [16]byte{2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12}), text, text)
}

const base64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

func base64Classes() (rowBits, notInColumn [16]byte) {
	for i := range rowBits {
		rowBits[i] = 1 // that of row 0, which has no digit
		notInColumn[i] = 0xff
	}
	for _, c := range []byte(base64Digits) {
		rowBits[c>>4] = 1 << (c >> 4)
		notInColumn[c&15] &^= rowBits[c>>4]
	}
	return rowBits, notInColumn
}

func base64Shifts() (shifts [16]byte) {
	for value, c := range []byte(base64Digits) {
		row := c >> 4
		if c == '/' {
			row--
		}
		shifts[row] = byte(value) - c
	}
	return shifts
}
