package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The steps around the compression of a numbered series. series_generic.go in
// package lanes says what they do.

// eachRegister gives do the offset of each register's worth of a group's lanes.
func (v vectorISA) eachRegister(do func(offset int)) {
	for lane := 0; lane < groupLanes; lane += v.lanes {
		do(4 * lane)
	}
}

// repeat runs body count times.
func repeat(label string, count reg.Register, body func()) {
	left := GP64()
	MOVQ(count, left)
	Label(label)
	body()
	DECQ(left)
	JNZ(LabelRef(label))
}

func (v vectorISA) spreadWord(from Mem, to Mem) {
	r := v.broadcast(from)
	v.eachRegister(func(offset int) { v.move(r, to.Offset(offset)) })
}

func (v vectorISA) spread() {
	TEXT("spread"+v.name, NOSPLIT, "func(words, block *uint32, groups int)")
	words := argument("words")
	block := argument("block")
	repeat("group", argument("groups"), func() {
		for i := range 16 {
			v.spreadWord(Mem{Base: block, Disp: 4 * i}, Mem{Base: words, Disp: i * wordSize})
		}
		ADDQ(U32(blockGroup), words)
	})
	VZEROUPPER()
	RET()
}

// eachStateWord writes do for four words, and for four more if words is 8.
func eachStateWord(words reg.Register, do func(i int)) {
	for i := range 8 {
		if i == 4 {
			CMPQ(words, U8(4))
			JEQ(LabelRef("short"))
		}
		do(i)
	}
	Label("short")
}

func (v vectorISA) prepare() {
	TEXT("prepare"+v.name, NOSPLIT,
		"func(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int)")
	state := argument("state")
	start := argument("start")
	words := argument("words")
	targets := []reg.Register{argument("low"), argument("high")}
	digits := argument("digits")
	places := argument("places")
	var place [6]reg.VecVirtual
	for i := range place {
		place[i] = v.broadcast(Mem{Base: places, Disp: 4 * i})
	}
	repeat("group", argument("groups"), func() {
		for i, target := range targets {
			left, right, beside := place[3*i], place[3*i+1], place[3*i+2]
			v.eachRegister(func(offset int) {
				r := v.load(Mem{Base: digits, Disp: offset})
				VPSLLVD(left, r, r)
				VPSRLVD(right, r, r)
				v.or(beside, r)
				v.move(r, Mem{Base: target, Disp: offset})
			})
			ADDQ(U32(blockGroup), target)
		}
		eachStateWord(words, func(i int) {
			v.spreadWord(Mem{Base: start, Disp: 4 * i}, Mem{Base: state, Disp: i * wordSize})
		})
		ADDQ(U32(stateGroup), state)
		ADDQ(U8(wordSize), digits)
	})
	VZEROUPPER()
	RET()
}

func (v vectorISA) match() {
	TEXT("match"+v.name, NOSPLIT, "func(state, want *uint32, words, groups int) uint64")
	state := argument("state")
	want := argument("want")
	words := argument("words")
	groups := argument("groups")
	zero := v.broadcast(table("zero", 0))
	mask, end := GP64(), GP64()
	XORQ(mask, mask)
	IMUL3Q(U32(stateGroup), groups, end)
	ADDQ(end, state)
	repeat("group", groups, func() { // from the last, as the mask shifts up
		SUBQ(U32(stateGroup), state)
		differ := make([]reg.VecVirtual, groupLanes/v.lanes)
		for i := range differ {
			differ[i] = v.load(zero)
		}
		eachStateWord(words, func(i int) {
			wanted := v.broadcast(Mem{Base: want, Disp: 4 * i})
			for half, all := range differ {
				d := v.register()
				VPSUBD(v.word(state, 0, half, i), wanted, d)
				v.or(d, all)
			}
		})
		for _, all := range slices.Backward(differ) {
			equal := v.equalLanes(zero, all)
			SHLQ(U8(v.lanes), mask)
			ORQ(equal, mask)
		}
	})
	Store(mask, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// equalLanes returns a bit for each lane in which x and y are equal. It may overwrite y.
func (v vectorISA) equalLanes(x, y reg.VecVirtual) reg.GPVirtual {
	equal := GP64()
	if v == avx512 {
		k := K()
		VPCMPEQD(x, y, k)
		KMOVW(k, equal.As32())
	} else {
		VPCMPEQD(x, y, y)
		VMOVMSKPS(y, equal.As32())
	}
	return equal
}
