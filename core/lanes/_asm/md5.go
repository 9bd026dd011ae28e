package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// md5 compresses one block in n registers' worth of lanes. Every step waits for
// the one before, so further, independent sets of lanes come almost free.
func (v vectorISA) md5(n int) {
	TEXT(fmt.Sprintf("md5x%d%s", n*v.lanes, v.name), NOSPLIT, "func(state, words *uint32)")
	state := argument("state")
	words := argument("words")
	k := GP64()
	LEAQ(table("md5K", md5K()...), k)
	ones := YMM()
	if v == avx2 {
		VPCMPEQD(ones, ones, ones)
	}
	sets := make([][4]reg.VecVirtual, n)
	for set := range sets {
		for i := range sets[set] {
			sets[set][i] = v.load(v.word(state, stateGroup, set, i))
		}
	}
	for step := range 64 {
		word, rotation := md5Schedule(step)
		constant := v.broadcast(Mem{Base: k, Disp: 4 * step})
		for set, s := range sets {
			a, b, c, d := s[0], s[1], s[2], s[3]
			VPADDD(constant, a, a)
			VPADDD(v.word(words, blockGroup, set, word), a, a)
			if v == avx512 {
				addMD5LogicAVX512(step/16, a, b, c, d)
			} else {
				addMD5LogicAVX2(step/16, a, b, c, d, ones)
			}
			v.rotateLeft(a, rotation)
			VPADDD(b, a, a)
			sets[set] = [4]reg.VecVirtual{d, a, b, c}
		}
	}
	for set, s := range sets {
		v.addToState(state, set, s[:])
	}
	VZEROUPPER()
	RET()
}

func (v vectorISA) rotateLeft(x reg.VecVirtual, bits int) {
	if v == avx512 {
		VPROLD(U8(bits), x, x)
		return
	}
	high := YMM()
	VPSLLD(U8(bits), x, high)
	VPSRLD(U8(32-bits), x, x)
	VPOR(high, x, x)
}

// addMD5LogicAVX512 adds a round's function to a.
func addMD5LogicAVX512(round int, a, b, c, d reg.VecVirtual) {
	f := avx512.load(d)
	VPTERNLOGD(md5Logic[round], c, b, f)
	VPADDD(f, a, a)
}

// addMD5LogicAVX2 adds a round's function to a. It touches b, the newest value,
// as late as it can.
func addMD5LogicAVX2(round int, a, b, c, d, ones reg.VecVirtual) {
	f := YMM()
	switch round {
	case 0:
		VPXOR(c, d, f)
		VPAND(b, f, f)
		VPXOR(d, f, f)
	case 1: // the two terms share no bit, so they can be added apart
		VPANDN(c, d, f)
		VPADDD(f, a, a)
		VPAND(b, d, f)
	case 2:
		VPXOR(c, d, f)
		VPXOR(b, f, f)
	case 3:
		VPXOR(ones, d, f)
		VPOR(b, f, f)
		VPXOR(c, f, f)
	}
	VPADDD(f, a, a)
}

func (v vectorISA) addToState(state reg.Register, set int, values []reg.VecVirtual) {
	for i, r := range values {
		VPADDD(v.word(state, stateGroup, set, i), r, r)
		v.move(r, v.word(state, stateGroup, set, i))
	}
}
