package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var md5Start = [4]uint32{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}

// md5Single does a whole MD5 in one call: the message's own blocks, then its
// padded tail. It is one chain of dependent steps, which plain registers run fastest.
func md5Single() {
	TEXT("md5Message", NOSPLIT, "func(sum *[16]byte, data *byte, blocks int, tail *byte, tailBlocks int)")
	data := argument("data")
	blocks := argument("blocks")
	tailBlocks := argument("tailBlocks")
	var state [4]reg.GPVirtual
	for i := range state {
		state[i] = GP32()
		MOVL(U32(md5Start[i]), state[i])
	}
	TESTQ(blocks, blocks)
	JZ(LabelRef("tail"))

	Label("block")
	md5Block(state, data)
	ADDQ(U8(64), data)
	DECQ(blocks)
	JNZ(LabelRef("block"))

	Label("tail")
	Load(Param("tail"), data)
	MOVQ(tailBlocks, blocks)
	XORQ(tailBlocks, tailBlocks)
	TESTQ(blocks, blocks)
	JNZ(LabelRef("block"))

	// Go reads the sum with one load, which would stall behind four small stores.
	var words [4]reg.VecVirtual
	for i := range words {
		words[i] = XMM()
		MOVD(state[i], words[i])
	}
	PUNPCKLLQ(words[1], words[0])
	PUNPCKLLQ(words[3], words[2])
	PUNPCKLQDQ(words[2], words[0])
	MOVOU(words[0], Mem{Base: argument("sum")})
	RET()
}

func md5Block(state [4]reg.GPVirtual, data reg.Register) {
	var before [4]reg.GPVirtual
	for i := range before {
		before[i] = GP32()
		MOVL(state[i], before[i])
	}
	s := state
	for step, k := range md5K() {
		a, b, c, d := s[0], s[1], s[2], s[3]
		word, rotation := md5Schedule(step)
		ADDL(U32(k), a)
		ADDL(Mem{Base: data, Disp: 4 * word}, a)
		addMD5Logic(step/16, a, b, c, d)
		ROLL(U8(rotation), a)
		ADDL(b, a)
		s = [4]reg.GPVirtual{d, a, b, c}
	}
	for i := range state {
		ADDL(before[i], state[i])
	}
}

// addMD5Logic is addMD5LogicAVX2 in plain registers.
func addMD5Logic(round int, a, b, c, d reg.GPVirtual) {
	f := GP32()
	MOVL(d, f)
	switch round {
	case 0:
		XORL(c, f)
		ANDL(b, f)
		XORL(d, f)
	case 1:
		NOTL(f)
		ANDL(c, f)
		ADDL(f, a)
		MOVL(d, f)
		ANDL(b, f)
	case 2:
		XORL(c, f)
		XORL(b, f)
	case 3:
		NOTL(f)
		ORL(b, f)
		XORL(c, f)
	}
	ADDL(f, a)
}
