package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The steps around the compression of a numbered series, for 16 lanes each.
// series_generic.go says what they do.

func (v vectorISA) eachHalf(do func(offset int)) {
	for lane := 0; lane < 16; lane += v.lanes {
		do(4 * lane)
	}
}

func (v vectorISA) or(x, y reg.VecVirtual) {
	if v == avx512 {
		VPORD(x, y, y)
	} else {
		VPOR(x, y, y)
	}
}

func (v vectorISA) spread() {
	TEXT("spread"+v.name, NOSPLIT, "func(dst, src *uint32, words int)")
	dst, src, words := pointer("dst"), pointer("src"), pointer("words")
	Label("word")
	r := v.broadcast(Mem{Base: src})
	v.eachHalf(func(offset int) { v.move(r, Mem{Base: dst, Disp: offset}) })
	ADDQ(U8(4), src)
	ADDQ(U8(wordSize), dst)
	DECQ(words)
	JNZ(LabelRef("word"))
	VZEROUPPER()
	RET()
}

func (v vectorISA) stamp() {
	TEXT("stamp"+v.name, NOSPLIT, "func(dst, digits *uint32, place *[3]uint32)")
	dst, digits, place := pointer("dst"), pointer("digits"), pointer("place")
	left, right, base := v.broadcast(Mem{Base: place}), v.broadcast(Mem{Base: place, Disp: 4}), v.broadcast(Mem{Base: place, Disp: 8})
	v.eachHalf(func(offset int) {
		r := v.load(Mem{Base: digits, Disp: offset})
		VPSLLVD(left, r, r)
		VPSRLVD(right, r, r)
		v.or(base, r)
		v.move(r, Mem{Base: dst, Disp: offset})
	})
	VZEROUPPER()
	RET()
}

func (v vectorISA) match() {
	TEXT("match"+v.name, NOSPLIT, "func(state, want *uint32, words int) uint32")
	state, want, words := pointer("state"), pointer("want"), pointer("words")
	differ := map[int]reg.VecVirtual{}
	zero := v.broadcast(table("zero", 0))
	v.eachHalf(func(offset int) { differ[offset] = v.load(zero) })
	Label("word")
	r := v.broadcast(Mem{Base: want})
	v.eachHalf(func(offset int) {
		d := v.register()
		VPSUBD(Mem{Base: state, Disp: offset}, r, d)
		v.or(d, differ[offset])
	})
	ADDQ(U8(4), want)
	ADDQ(U8(wordSize), state)
	DECQ(words)
	JNZ(LabelRef("word"))
	mask := GP32()
	if v == avx512 {
		equal := K()
		VPCMPEQD(zero, differ[0], equal)
		KMOVW(equal, mask)
	} else {
		upper := GP32()
		for i, bits := range []reg.GPVirtual{mask, upper} {
			VPCMPEQD(zero, differ[32*i], differ[32*i])
			VMOVMSKPS(differ[32*i], bits)
		}
		SHLL(U8(8), upper)
		ORL(upper, mask)
	}
	Store(mask, ReturnIndex(0))
	VZEROUPPER()
	RET()
}
