package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An niStream is one SHA-256 computation in the layout of the SHA instructions.
// They have no VEX form, so all code around them is SSE.
type niStream struct {
	abef, cdgh reg.VecVirtual
	w          [4]reg.VecVirtual
	saved      Mem
}

func newNIStream() *niStream {
	return &niStream{
		abef:  XMM(),
		cdgh:  XMM(),
		w:     [4]reg.VecVirtual{XMM(), XMM(), XMM(), XMM()},
		saved: AllocLocal(32),
	}
}

func (s *niStream) loadState(state Mem) {
	abcd := XMM()
	MOVOU(state, abcd)
	MOVOU(state.Offset(16), s.abef)
	MOVO(s.abef, s.cdgh)
	SHUFPS(U8(0x11), abcd, s.abef)
	SHUFPS(U8(0xbb), abcd, s.cdgh)
}

// stateInto puts the state words in order into two registers.
func (s *niStream) stateInto(abcd, efgh reg.VecVirtual) {
	MOVO(s.abef, abcd)
	MOVO(s.abef, efgh)
	SHUFPS(U8(0xbb), s.cdgh, abcd)
	SHUFPS(U8(0x11), s.cdgh, efgh)
}

func (s *niStream) loadBlock(data reg.Register, swap reg.VecVirtual) {
	for i, w := range s.w {
		MOVOU(Mem{Base: data, Disp: 16 * i}, w)
		PSHUFB(swap, w)
	}
}

// startOuter pads the digest that stateInto left in the first message words,
// and loads the state that HMAC hashes it from.
func (s *niStream) startOuter(state Mem) {
	padding := table("outerPadding", 1<<31, 0, 0, 0, 0, 0, 0, (64+32)*8)
	MOVOU(padding, s.w[2])
	MOVOU(padding.Offset(16), s.w[3])
	s.loadState(state)
}

func (s *niStream) storeSum(sum Mem, swap reg.VecVirtual) {
	for i, half := range s.w[:2] {
		PSHUFB(swap, half)
		MOVOU(half, sum.Offset(16*i))
	}
}

// niCompress hashes the loaded block of each stream, interleaved.
func niCompress(k reg.Register, streams ...*niStream) {
	for _, s := range streams {
		MOVOU(s.abef, s.saved)
		MOVOU(s.cdgh, s.saved.Offset(16))
	}
	for quad := range 16 {
		for _, s := range streams {
			w := func(i int) reg.VecVirtual { return s.w[(quad+i)%4] }
			MOVOU(Mem{Base: k, Disp: 16 * quad}, reg.X0)
			PADDD(w(0), reg.X0)
			SHA256RNDS2(reg.X0, s.abef, s.cdgh)
			PSHUFD(U8(0x0e), reg.X0, reg.X0)
			SHA256RNDS2(reg.X0, s.cdgh, s.abef)
			if quad+4 < 16 { // a later quad needs the words
				middle := XMM()
				SHA256MSG1(w(1), w(0))
				MOVO(w(3), middle)
				PALIGNR(U8(4), w(2), middle)
				PADDD(middle, w(0))
				SHA256MSG2(w(3), w(0))
			}
		}
	}
	for _, s := range streams {
		for i, half := range []reg.VecVirtual{s.abef, s.cdgh} {
			before := XMM()
			MOVOU(s.saved.Offset(16*i), before)
			PADDD(before, half)
		}
	}
}

// shaSingle does a whole SHA-256 or HMAC in one call: the message's own blocks,
// then its padded tail, then the outer hash, whose block never leaves the
// registers.
func shaSingle() {
	TEXT("shaMessage", NOSPLIT,
		"func(sum *[32]byte, start, outer *[8]uint32, data *byte, blocks int, tail *byte, tailBlocks int)")
	data := argument("data")
	blocks := argument("blocks")
	outer := argument("outer")
	tailBlocks := argument("tailBlocks")
	k := GP64()
	swap := XMM()
	s := newNIStream()
	LEAQ(table("shaK", shaK()...), k)
	MOVOU(byteSwap(), swap)
	s.loadState(Mem{Base: argument("start")})
	TESTQ(blocks, blocks)
	JZ(LabelRef("tail"))

	Label("block")
	s.loadBlock(data, swap)
	Label("compress")
	niCompress(k, s)
	ADDQ(U8(64), data)
	DECQ(blocks)
	JNZ(LabelRef("block"))

	Label("tail")
	Load(Param("tail"), data)
	XCHGQ(tailBlocks, blocks)
	TESTQ(blocks, blocks)
	JNZ(LabelRef("block"))

	s.stateInto(s.w[0], s.w[1])
	TESTQ(outer, outer)
	JZ(LabelRef("done"))
	s.startOuter(Mem{Base: outer})
	XORQ(outer, outer)
	INCQ(blocks)
	JMP(LabelRef("compress"))

	Label("done")
	s.storeSum(Mem{Base: argument("sum")}, swap)
	RET()
}

// A cursor walks a stream's blocks: first its data, then its tail.
type cursor struct {
	stream     Mem // a pairStream of package lanes
	at, inData reg.GPVirtual
}

// The fields of a pairStream.
const (
	fieldStart = 8 * iota
	fieldOuter
	fieldData
	fieldDataBlocks
	fieldTail
	fieldSum
)

func (c cursor) load(s *niStream, swap reg.VecVirtual) {
	SUBQ(U8(1), c.inData)
	CMOVQCS(c.stream.Offset(fieldTail), c.at) // the borrow comes just once
	s.loadBlock(c.at, swap)
	ADDQ(U8(64), c.at)
}

func (c cursor) field(offset int) Mem {
	p := GP64()
	MOVQ(c.stream.Offset(offset), p)
	return Mem{Base: p}
}

// shaPair is shaSingle for two messages. The SHA instructions can start a round
// of one while a round of the other is under way. The first message does its
// surplus blocks alone, so that the two end together.
func shaPair() {
	TEXT("shaPair", NOSPLIT, "func(first, second *byte, surplus, common int)")
	surplus := argument("surplus")
	common := argument("common")
	k := GP64()
	swap := XMM()
	LEAQ(table("shaK", shaK()...), k)
	MOVOU(byteSwap(), swap)
	streams := []*niStream{newNIStream(), newNIStream()}
	cursors := make([]cursor, len(streams))
	for i, name := range []string{"first", "second"} {
		c := cursor{stream: Mem{Base: argument(name)}, at: GP64(), inData: GP64()}
		MOVQ(c.stream.Offset(fieldData), c.at)
		MOVQ(c.stream.Offset(fieldDataBlocks), c.inData)
		streams[i].loadState(c.field(fieldStart))
		cursors[i] = c
	}
	keyed := cursors[0].field(fieldOuter).Base
	TESTQ(surplus, surplus)
	JZ(LabelRef("both"))
	Label("alone")
	cursors[0].load(streams[0], swap)
	niCompress(k, streams[0])
	DECQ(surplus)
	JNZ(LabelRef("alone"))

	Label("both")
	for i, c := range cursors {
		c.load(streams[i], swap)
	}
	Label("compress")
	niCompress(k, streams...)
	DECQ(common)
	JNZ(LabelRef("both"))

	for _, s := range streams {
		s.stateInto(s.w[0], s.w[1])
	}
	TESTQ(keyed, keyed)
	JZ(LabelRef("done"))
	for i, s := range streams {
		s.startOuter(cursors[i].field(fieldOuter))
	}
	XORQ(keyed, keyed)
	INCQ(common)
	JMP(LabelRef("compress"))

	Label("done")
	for i, s := range streams {
		s.storeSum(cursors[i].field(fieldSum), swap)
	}
	RET()
}
