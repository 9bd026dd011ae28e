package main

import (
	"encoding/binary"
	"strconv"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	or3         = truthTable(func(x, y, z uint8) uint8 { return x | y | z })
	joinNibbles = truthTable(func(high, mask, low uint8) uint8 { return high&^mask | low&mask })
)

// notADigit has the top bit, which one instruction gathers into a mask.
const notADigit = 0x80

// hexTable maps ASCII to digit values, or to notADigit.
func hexTable() Mem {
	var values [128]byte
	for c := range values {
		values[c] = notADigit
		if v, err := strconv.ParseUint(string(rune(c)), 16, 4); err == nil {
			values[c] = byte(v)
		}
	}
	words := make([]uint32, len(values)/4)
	for i := range words {
		words[i] = binary.LittleEndian.Uint32(values[4*i:])
	}
	return table("hexValues", words...)
}

// formDecoder512 is formDecoder for AVX-512 VBMI2, where one instruction
// squeezes, and masked loads take text of any length.
func formDecoder512() {
	TEXT("decodeFormVBMI2", NOSPLIT, "func(dst, src *byte, size int) (written int, ok bool)")
	dst := argument("dst")
	src := argument("src")
	left := argument("size")
	splat := func(name string, c byte) reg.VecVirtual {
		z := ZMM()
		VPBROADCASTD(table(name+"Word", uint32(c)*0x01010101), z)
		return z
	}
	percent := splat("percent", '%')
	plus := splat("plus", '+')
	space := splat("space", ' ')
	nibble := splat("nibble", 0x0f)
	values := [2]reg.VecVirtual{ZMM(), ZMM()}
	VMOVDQU64(hexTable(), values[0])
	VMOVDQU64(hexTable().Offset(64), values[1])
	carry, broken, present := GP64(), GP64(), GP64()
	XORQ(carry, carry)
	XORQ(broken, broken)
	masks := [3]reg.OpmaskVirtual{K(), K(), K()}
	MOVQ(I32(-1), present)
	for _, mask := range masks {
		KMOVQ(present, mask)
	}

	Label("block")
	CMPQ(left, U8(64+2)) // a block, and the digits of an escape in its last byte
	JGE(LabelRef("load"))
	maskLastBlock(masks, left, present)

	// Decode an escape at every position.
	Label("load")
	text, high, low, invalid := ZMM(), ZMM(), ZMM(), ZMM()
	for i, z := range []reg.VecVirtual{text, high, low} {
		VMOVDQU8_Z(Mem{Base: src, Disp: i}, masks[i], z)
	}
	VPORQ(high, low, invalid) // the top bit marks bytes beyond ASCII
	VPERMI2B(values[1], values[0], high)
	VPERMI2B(values[1], values[0], low)
	VPTERNLOGD(or3, high, low, invalid)
	VPSLLW(U8(4), high, high)
	VPTERNLOGD(joinNibbles, low, nibble, high)

	// Put a space under each +, and the decoded byte under each %.
	isEscape, isPlus, isInvalid, keep := K(), K(), K(), K()
	VPCMPEQB(percent, text, isEscape)
	VPCMPEQB(plus, text, isPlus)
	VPMOVB2M(invalid, isInvalid)
	VMOVDQU8(space, isPlus, text)
	VMOVDQU8(high, isEscape, text)
	escapes, bad, digits := GP64(), GP64(), GP64()
	KMOVQ(isEscape, escapes)
	KMOVQ(isInvalid, bad)
	ANDQ(escapes, bad)
	ORQ(bad, broken)

	// Escapes are three bytes apart unless broken, so times 6 marks their digits.
	LEAQ(Mem{Base: escapes, Index: escapes, Scale: 2}, digits)
	LEAQ(Mem{Base: carry, Index: digits, Scale: 2}, digits)
	SHRQ(U8(62), escapes) // the last two have digits in the next block
	MOVQ(escapes, carry)
	SHRQ(U8(1), escapes)
	ORQ(escapes, carry)
	ANDNQ(present, digits, digits)
	KMOVQ(digits, keep)
	VPCOMPRESSB(text, keep, text)
	VMOVDQU64(text, Mem{Base: dst})
	POPCNTQ(digits, digits)
	ADDQ(digits, dst)
	ADDQ(U8(64), src)
	SUBQ(U8(64), left)
	JG(LabelRef("block"))

	VZEROUPPER()
	SUBQ(argument("dst"), dst)
	Store(dst, ReturnIndex(0))
	ok := GP8()
	TESTQ(broken, broken)
	SETEQ(ok)
	Store(ok, ReturnIndex(1))
	RET()
}

// maskLastBlock limits the loads at the offsets 0, 1 and 2 to the bytes that are
// left. It ends with present as the mask of the text itself.
func maskLastBlock(masks [3]reg.OpmaskVirtual, left, present reg.Register) {
	for i := 2; i >= 0; i-- {
		size, zero := GP64(), GP64()
		XORL(zero.As32(), zero.As32())
		MOVQ(left, size)
		SUBQ(U8(i), size)
		CMOVQLT(zero, size)
		MOVQ(I32(-1), present)
		BZHIQ(size, present, present)
		KMOVQ(present, masks[i])
	}
}
