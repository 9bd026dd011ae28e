package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The fields of a form.Param, and its size.
const (
	paramLead  = 0
	paramStart = 8
	paramEnd   = 12
	paramName  = 16
	paramSize  = 24
)

// A splitter walks bit masks of a form's separators: a search from one to the
// next would make each parameter wait for the one before. A load that would pass
// the end of the text is moved back, and its result shifted.
type splitter struct {
	dst, src, size reg.Register
	at, start      reg.GPVirtual // of the block, and of the pair
	// These have a bit for each byte of the block that is still to be passed.
	separators, escapes reg.GPVirtual
	escaped             reg.GPVirtual // is not zero if the pair has had a % or +

	ampersand, equals, percent, plus reg.VecVirtual
	unfinished                       reg.VecVirtual // is not zero if some name needs Go code
}

// formSplitter lists the parameters of at least 64 bytes of form-encoded text, in AVX2.
func formSplitter() {
	TEXT("splitFormAVX2", NOSPLIT,
		"func(dst *byte, room int, src *byte, size, base int, initials uint64) "+
			"(left, listed int, unfinished bool)")
	s := newSplitter()
	room := argument("room")

	Label("block")
	s.markBlock()
	JMP(LabelRef("next"))

	Label("pair")
	DECQ(room)
	JS(LabelRef("done"))
	end := s.passSeparator()
	CMPQ(end, s.start)
	JEQ(LabelRef("listed"))
	initial := GP64()
	MOVBLZX(Mem{Base: s.src, Index: s.start, Scale: 1}, initial.As32())
	BTQ(initial, argument("initials"))
	JCC(LabelRef("listed"))
	s.list(end)
	Label("listed")
	LEAQ(Mem{Base: end, Disp: 1}, s.start)
	XORL(s.escaped.As32(), s.escaped.As32())
	Label("next")
	TESTQ(s.separators, s.separators)
	JNZ(LabelRef("pair"))

	ORQ(s.escapes, s.escaped)
	ADDQ(U8(64), s.at)
	s.skipLongValue()
	CMPQ(s.at, s.size)
	JLE(LabelRef("block"))

	Label("done")
	Store(room, ReturnIndex(0))
	s.returnListed()
}

func newSplitter() *splitter {
	s := &splitter{
		dst:        argument("dst"),
		src:        argument("src"),
		size:       argument("size"),
		at:         zeroed(),
		start:      zeroed(),
		separators: GP64(),
		escapes:    GP64(),
		escaped:    zeroed(),
		ampersand:  repeated("ampersand", '&'),
		equals:     repeated("equals", '='),
		percent:    repeated("percent", '%'),
		plus:       repeated("plus", '+'),
		unfinished: XMM(),
	}
	VPXOR(s.unfinished, s.unfinished, s.unfinished)
	return s
}

func zeroed() reg.GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}

// reach returns where to load so many bytes from, and how many of them come before offset.
func (s *splitter) reach(offset reg.GPVirtual, bytes int) (from Mem, early reg.GPVirtual) {
	at := GP64()
	LEAQ(Mem{Base: s.size, Disp: -bytes}, at)
	CMPQ(offset, at)
	CMOVQLT(offset, at)
	early = GP64()
	MOVQ(offset, early)
	SUBQ(at, early)
	return Mem{Base: s.src, Index: at, Scale: 1}, early
}

// markBlock takes the end of the text for one more separator.
func (s *splitter) markBlock() {
	from, early := s.reach(s.at, 64)
	var separators, escapes [2]reg.VecVirtual
	for half := range 2 {
		text := avx2.load(from.Offset(32 * half))
		separators[half], escapes[half] = YMM(), YMM()
		VPCMPEQB(s.ampersand, text, separators[half])
		VPCMPEQB(s.percent, text, escapes[half])
		VPCMPEQB(s.plus, text, text)
		VPOR(text, escapes[half], escapes[half])
	}
	gatherMask(separators, s.separators)
	gatherMask(escapes, s.escapes)
	TESTQ(early, early)
	JZ(LabelRef("marked"))
	SHRXQ(early, s.separators, s.separators)
	SHRXQ(early, s.escapes, s.escapes)
	left := GP64()
	MOVQ(s.size, left)
	SUBQ(s.at, left)
	BZHIQ(left, s.separators, s.separators) // a shift by 64 has cleared nothing
	BTSQ(left, s.separators)
	Label("marked")
}

// skipLongValue passes the blocks without a separator, once their pair is known to be escaped.
func (s *splitter) skipLongValue() {
	TESTQ(s.escaped, s.escaped)
	JZ(LabelRef("skipped"))
	Label("skip")
	next := GP64()
	LEAQ(Mem{Base: s.at, Disp: 64}, next)
	CMPQ(next, s.size)
	JGT(LabelRef("skipped"))
	block := Mem{Base: s.src, Index: s.at, Scale: 1}
	low, high := YMM(), YMM()
	VPCMPEQB(block, s.ampersand, low)
	VPCMPEQB(block.Offset(32), s.ampersand, high)
	VPOR(high, low, low)
	VPTEST(low, low)
	JNZ(LabelRef("skipped"))
	MOVQ(next, s.at)
	JMP(LabelRef("skip"))
	Label("skipped")
}

func gatherMask(halves [2]reg.VecVirtual, mask reg.GPVirtual) {
	upper := GP64()
	VPMOVMSKB(halves[0], mask.As32())
	VPMOVMSKB(halves[1], upper.As32())
	SHLQ(U8(32), upper)
	ORQ(upper, mask)
}

// passSeparator returns the offset of the next one, and notes the escapes before it.
func (s *splitter) passSeparator() (end reg.GPVirtual) {
	end = GP64()
	TZCNTQ(s.separators, end)
	before := GP64()
	BZHIQ(end, s.escapes, before)
	ORQ(before, s.escaped)
	XORQ(before, s.escapes)
	BLSRQ(s.separators, s.separators)
	ADDQ(s.at, end)
	return end
}

// list writes the Param of the pair that ends there.
func (s *splitter) list(end reg.GPVirtual) {
	s.storeOffset(s.start, paramStart)
	s.storeOffset(end, paramEnd)
	size := s.nameSize(end)
	s.storeLead(size)
	NEGQ(s.escaped) // sets the carry unless it is zero
	ADCL(size.As32(), size.As32())
	MOVL(size.As32(), Mem{Base: s.dst, Disp: paramName})
	ADDQ(U8(paramSize), s.dst)
}

func (s *splitter) storeOffset(offset reg.GPVirtual, field int) {
	inForm := GP64()
	Load(Param("base"), inForm)
	ADDQ(offset, inForm)
	MOVL(inForm.As32(), Mem{Base: s.dst, Disp: field})
}

// nameSize is 32 at most, and that much marks the name as unfinished.
func (s *splitter) nameSize(end reg.GPVirtual) reg.GPVirtual {
	from, early := s.reach(s.start, 32)
	match := YMM()
	size := GP64()
	VPCMPEQB(from, s.equals, match)
	VPMOVMSKB(match, size.As32())
	SHRXL(early.As32(), size.As32(), size.As32())
	TZCNTL(size.As32(), size.As32())
	pair := GP64()
	MOVQ(end, pair)
	SUBQ(s.start, pair)
	CMPQ(pair, size)
	CMOVQLT(pair, size)
	CMPQ(size, U8(32))
	JLT(LabelRef("sized"))
	VPCMPEQB(s.unfinished, s.unfinished, s.unfinished)
	Label("sized")
	return size
}

// storeLead takes the name's first bytes as they are. An escape among them marks it as unfinished.
func (s *splitter) storeLead(size reg.GPVirtual) {
	from, early := s.reach(s.start, 8)
	lead := GP64()
	SHLL(U8(3), early.As32())
	SHRXQ(early, from, lead)
	// BZHI reads eight bits of its count, so 8 × 32 leaves no lead. Go code then reads it.
	bits := GP64()
	MOVL(size.As32(), bits.As32())
	SHLL(U8(3), bits.As32())
	BZHIQ(bits, lead, lead)
	text, match := XMM(), XMM()
	VMOVQ(lead, text)
	for _, escape := range []reg.VecVirtual{s.percent, s.plus} {
		VPCMPEQB(escape.AsX(), text, match)
		VPOR(match, s.unfinished, s.unfinished)
	}
	BSWAPQ(lead)
	MOVQ(lead, Mem{Base: s.dst, Disp: paramLead})
}

func (s *splitter) returnListed() {
	// A Param has three words, and a multiple of three is divided by way of the inverse.
	const inverseOfThree = 0xaaaaaaaaaaaaaaab // modulo 2⁶⁴
	inverse := GP64()
	SUBQ(argument("dst"), s.dst)
	SHRQ(U8(3), s.dst)
	MOVQ(U64(inverseOfThree), inverse)
	IMULQ(inverse, s.dst)
	Store(s.dst, ReturnIndex(1))
	unfinished := GP8()
	VPTEST(s.unfinished, s.unfinished)
	SETNE(unfinished)
	Store(unfinished, ReturnIndex(2))
	VZEROUPPER()
	RET()
}
