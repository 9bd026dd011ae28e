package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var (
	xor3     = truthTable(func(x, y, z uint8) uint8 { return x ^ y ^ z })
	choose   = truthTable(func(e, f, g uint8) uint8 { return e&f | ^e&g })
	majority = truthTable(func(a, b, c uint8) uint8 { return a&b | a&c | b&c })
)

// sigma returns x rotated right by r1, r2 and r3, joined by XOR. In the message
// schedule the third is a shift.
func (v vectorISA) sigma(x reg.VecVirtual, r1, r2, r3 int, shift bool) reg.VecVirtual {
	sum, t := v.register(), v.register()
	if v == avx512 {
		u := ZMM()
		VPRORD(U8(r1), x, sum)
		VPRORD(U8(r2), x, t)
		if shift {
			VPSRLD(U8(r3), x, u)
		} else {
			VPRORD(U8(r3), x, u)
		}
		VPTERNLOGD(xor3, u, t, sum)
		return sum
	}
	// The two directions are joined apart, which halves the chain of dependent steps.
	left := YMM()
	VPSRLD(U8(r1), x, sum)
	VPSLLD(U8(32-r1), x, left)
	for _, r := range []int{r2, r3} {
		VPSRLD(U8(r), x, t)
		VPXOR(t, sum, sum)
		if isShift := shift && r == r3; !isShift {
			VPSLLD(U8(32-r), x, t)
			VPXOR(t, left, left)
		}
	}
	VPXOR(left, sum, sum)
	return sum
}

const ymmSize = 32

// A shaSchedule is the last 16 message words: in registers with AVX-512, and in
// memory with AVX2, which has too few. The caller's words stay as they are.
type shaSchedule struct {
	vectorISA
	words [16]Op
	spill reg.Register
}

func (v vectorISA) newSHASchedule(words reg.Register) *shaSchedule {
	s := &shaSchedule{vectorISA: v}
	for i := range s.words {
		s.words[i] = v.word(words, blockGroup, 0, i)
		if v == avx512 {
			s.words[i] = v.load(s.words[i])
		}
	}
	if v == avx2 {
		s.spill = GP64()
		room := AllocLocal((len(s.words) + 1) * ymmSize) // one more, to align the rest
		LEAQ(room.Offset(ymmSize-1), s.spill)
		ANDQ(I8(-ymmSize), s.spill)
	}
	return s
}

func (s *shaSchedule) inRegister(i int) reg.VecVirtual {
	if r, ok := s.words[i%16].(reg.VecVirtual); ok {
		return r
	}
	return s.load(s.words[i%16])
}

// advance replaces word i with word i+16.
func (s *shaSchedule) advance(i int) {
	w := s.sigma(s.inRegister(i+1), 7, 18, 3, true)
	VPADDD(s.words[i%16], w, w)
	VPADDD(s.words[(i+9)%16], w, w)
	VPADDD(s.sigma(s.inRegister(i+14), 17, 19, 10, true), w, w)
	s.words[i%16] = w
	if s.spill != nil {
		s.words[i%16] = Mem{Base: s.spill, Disp: i % 16 * ymmSize}
		s.move(w, s.words[i%16])
	}
}

// A sumOrder is a way to end a round.
type sumOrder string

const (
	fewestSteps sumOrder = ""
	// shortestChain takes one addition more, and has the next round wait for one less.
	// That pays where an addition takes two cycles, and there are units to spare.
	shortestChain sumOrder = "Short"
)

// addUp makes d the next round's e, and h its a. So far h has all its other terms.
func (o sumOrder) addUp(d, h, maj, sigmaE, sigmaA reg.VecVirtual) {
	if o == shortestChain {
		VPADDD(h, d, d)
		VPADDD(sigmaE, d, d)
		VPADDD(sigmaE, h, h)
	} else {
		VPADDD(sigmaE, h, h)
		VPADDD(h, d, d)
	}
	VPADDD(maj, h, h)
	VPADDD(sigmaA, h, h)
}

// sha256 compresses one block in one register's worth of lanes. A round has
// work enough to fill the vector units without a second set.
func (v vectorISA) sha256(order sumOrder) {
	TEXT(fmt.Sprintf("shax%d%s%s", v.lanes, v.name, order), NOSPLIT, "func(state, words *uint32)")
	state := argument("state")
	w := v.newSHASchedule(argument("words"))
	k := GP64()
	LEAQ(table("shaK", shaK()...), k)
	s := make([]reg.VecVirtual, 8)
	for i := range s {
		s[i] = v.load(v.word(state, stateGroup, 0, i))
	}
	bXorC := YMM() // a round's a^b is the next one's b^c
	if v == avx2 {
		VPXOR(s[1], s[2], bXorC)
	}
	for round := range 64 {
		a, b, c, d, e, f, g, h := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
		VPADDD(v.broadcast(Mem{Base: k, Disp: 4 * round}), h, h)
		VPADDD(w.words[round%16], h, h)
		ch, maj := v.register(), v.register()
		if v == avx512 {
			v.move(e, ch)
			VPTERNLOGD(choose, g, f, ch)
			v.move(a, maj)
			VPTERNLOGD(majority, c, b, maj)
		} else {
			VPXOR(f, g, ch)
			VPAND(e, ch, ch)
			VPXOR(g, ch, ch)
			aXorB := YMM()
			VPXOR(a, b, aXorB)
			VPAND(aXorB, bXorC, maj)
			VPXOR(b, maj, maj)
			bXorC = aXorB
		}
		VPADDD(ch, h, h)
		order.addUp(d, h, maj, v.sigma(e, 6, 11, 25, false), v.sigma(a, 2, 13, 22, false))
		if round+16 < 64 { // a later round needs the word
			w.advance(round)
		}
		s = []reg.VecVirtual{h, a, b, c, d, e, f, g}
	}
	v.addToState(state, 0, s)
	VZEROUPPER()
	RET()
}
