package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Package lanes keeps a word of 16 lanes in 64 bytes. A group of 16 lanes has 8
// such words of state and 16 of message, and groups follow one another.
const (
	groupLanes = 16
	wordSize   = 64
	stateGroup = 8 * wordSize
	blockGroup = 16 * wordSize
)

// A vectorISA writes the operations that differ between AVX2 and AVX-512.
type vectorISA struct {
	name  string
	lanes int
}

var (
	avx2   = vectorISA{name: "AVX2", lanes: 8}
	avx512 = vectorISA{name: "AVX512", lanes: 16}
)

func (v vectorISA) register() reg.VecVirtual {
	if v == avx512 {
		return ZMM()
	}
	return YMM()
}

func (v vectorISA) move(from, to Op) {
	if v == avx512 {
		VMOVDQU32(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (v vectorISA) load(from Op) reg.VecVirtual {
	r := v.register()
	v.move(from, r)
	return r
}

func (v vectorISA) broadcast(from Mem) reg.VecVirtual {
	r := v.register()
	VPBROADCASTD(from, r)
	return r
}

// or sets y to x|y.
func (v vectorISA) or(x, y reg.VecVirtual) {
	if v == avx512 {
		VPORD(x, y, y)
	} else {
		VPOR(x, y, y)
	}
}

// word addresses word i of the nth register's worth of lanes.
func (v vectorISA) word(base reg.Register, groupStride, n, i int) Mem {
	lane := n * v.lanes
	return Mem{Base: base, Disp: lane/groupLanes*groupStride + i*wordSize + lane%groupLanes*4}
}

// argument loads a pointer or an integer into a register of its own.
func argument(name string) reg.Register { return Load(Param(name), GP64()) }
