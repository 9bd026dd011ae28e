package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// constant loads 16 bytes into both halves of a register.
func constant(name string, low, high uint64) reg.VecVirtual {
	return avx2.load(inBothHalves(name, low, high))
}

// repeated loads c into every byte of a register.
func repeated(name string, c byte) reg.VecVirtual { return avx2.load(inEachByte(name, c)) }

// formDecoder decodes form-encoded text in AVX2.
//
// It has no branch on the data, so its speed does not depend on how
// many escapes there are. It decodes every position as if an escape began
// there, keeps that result under each %, and squeezes out the hex digits.
func formDecoder() {
	TEXT("decodeFormAVX2", NOSPLIT,
		"func(dst, src *byte, blocks int, squeeze *[256]uint64) (written int, pending uint64, ok bool)")
	dst := argument("dst")
	src := argument("src")
	blocks := argument("blocks")
	squeeze := argument("squeeze")

	percent := repeated("percent", '%')
	plus := repeated("plus", '+')
	nibble := repeated("nibble", 0x0f)
	plusToSpace := repeated("plusToSpace", '+'^' ')
	beforeLetters := repeated("beforeLetters", '@')
	nine := repeated("nine", 9)
	// A byte is a hex digit if its two nibbles share a bit: 1 digit, 2 letter.
	lowClass := constant("lowClass", 0x0103030303030301, 0x0101)
	highClass := constant("highClass", 0x0002000201000000, 0)
	upperHalf := constant("upperHalf", 0, 0x0808080808080808)
	zero := YMM()
	VPXOR(zero, zero, zero)
	digits, broken := GP64(), GP32() // digits has a bit for each byte that must be a hex digit
	XORQ(digits, digits)
	XORL(broken, broken)

	hexValue := func(offset int) reg.VecVirtual {
		text, value := YMM(), YMM()
		VMOVDQU(Mem{Base: src, Disp: offset}, text)
		VPCMPGTB(beforeLetters, text, value)
		VPAND(nine, value, value)
		VPADDB(text, value, value)
		VPAND(nibble, value, value)
		return value
	}

	Label("block")
	// Decode an escape at every position, and find the bytes that are no hex digits.
	decoded := hexValue(1)
	VPSLLW(U8(4), decoded, decoded)
	VPOR(hexValue(2), decoded, decoded)
	text, low, high := YMM(), YMM(), YMM()
	VMOVDQU(Mem{Base: src}, text)
	VPSRLW(U8(4), text, high)
	VPAND(nibble, high, high)
	VPSHUFB(high, highClass, high)
	VPSHUFB(text, lowClass, low)
	VPAND(high, low, low)
	VPCMPEQB(zero, low, low)
	notHex, escapes := GP32(), GP64()
	VPMOVMSKB(low, notHex)

	// Put a space under each +, and the decoded byte under each %.
	match := YMM()
	VPCMPEQB(plus, text, match)
	VPAND(plusToSpace, match, match)
	VPXOR(match, text, text)
	VPCMPEQB(percent, text, match)
	VPBLENDVB(match, decoded, text, text)
	VPMOVMSKB(match, escapes.As32())

	// The two bytes after each % must be hex digits.
	shifted := GP64()
	LEAQ(Mem{Base: escapes, Index: escapes, Scale: 1}, shifted)
	ORQ(shifted, digits)
	ADDQ(shifted, shifted)
	ORQ(shifted, digits)
	ANDL(digits.As32(), notHex)
	ORL(notHex, broken)

	storeSqueezed(dst, text, digits, squeeze, upperHalf)
	ADDQ(U8(32), src)
	DECQ(blocks)
	JNZ(LabelRef("block"))

	VZEROUPPER()
	SUBQ(argument("dst"), dst)
	Store(dst, ReturnIndex(0))
	Store(digits, ReturnIndex(1))
	ok := GP8()
	TESTL(broken, broken)
	SETEQ(ok)
	Store(ok, ReturnIndex(2))
	RET()
}

// storeSqueezed appends to dst the bytes of text that have no bit in digits, and
// leaves in digits only the bits of the next block. The table squeeze has the
// shuffle for each choice among eight bytes.
func storeSqueezed(dst reg.Register, text reg.VecVirtual, digits reg.GPVirtual, squeeze, upperHalf reg.Register) {
	keep := GP64()
	MOVL(digits.As32(), keep.As32())
	NOTL(keep.As32())
	SHRQ(U8(32), digits)
	control, upper := YMM(), XMM()
	controlHalves := []reg.Register{control.AsX(), upper}
	var counts [4]reg.GPVirtual
	for i := range counts {
		counts[i] = GP64()
		MOVBLZX(keep.As8(), counts[i].As32())
		SHRL(U8(8), keep.As32())
		half := controlHalves[i/2]
		entry := Mem{Base: squeeze, Index: counts[i], Scale: 8}
		if i%2 == 0 {
			VMOVQ(entry, half)
		} else {
			VMOVHPS(entry, half, half)
		}
		POPCNTL(counts[i].As32(), counts[i].As32())
	}
	VINSERTI128(U8(1), upper, control, control)
	VPOR(upperHalf, control, control)
	VPSHUFB(control, text, text)
	VEXTRACTI128(U8(1), text, upper)
	textHalves := []reg.Register{text.AsX(), upper}
	for i, count := range counts {
		half := textHalves[i/2]
		if i%2 == 0 {
			VMOVQ(half, Mem{Base: dst})
		} else {
			VMOVHPS(half, Mem{Base: dst})
		}
		ADDQ(count, dst)
	}
}
