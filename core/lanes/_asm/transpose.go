package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transpose4 turns four rows into four columns within each 128 bits.
func (v vectorISA) transpose4(rows []reg.VecVirtual) (columns [4]reg.VecVirtual) {
	var pairs [4]reg.VecVirtual
	for i := range 2 {
		pairs[i], pairs[i+2] = v.register(), v.register()
		VPUNPCKLDQ(rows[2*i+1], rows[2*i], pairs[i])
		VPUNPCKHDQ(rows[2*i+1], rows[2*i], pairs[i+2])
	}
	for i := range 2 {
		columns[2*i], columns[2*i+1] = v.register(), v.register()
		VPUNPCKLQDQ(pairs[2*i+1], pairs[2*i], columns[2*i])
		VPUNPCKHQDQ(pairs[2*i+1], pairs[2*i], columns[2*i+1])
	}
	return columns
}

// loader reads one block of each lane and stores it as words. The loads do the
// first step of the transposition: a register takes half from each of two lanes.
func (v vectorISA) loader(order string) {
	TEXT("load"+order+v.name, NOSPLIT, "func(words *uint32, sources **byte, offset int)")
	words, sources, offset := pointer("words"), pointer("sources"), pointer("offset")
	swap := v.register()
	if order == "Big" && v == avx512 {
		VBROADCASTI32X4(byteSwap(), swap)
	} else if order == "Big" {
		VBROADCASTI128(byteSwap(), swap)
	}
	store := func(i int, r reg.VecVirtual) {
		if order == "Big" {
			VPSHUFB(swap, r, r)
		}
		v.move(r, Mem{Base: words, Disp: i * wordSize})
	}
	half := 2 * v.lanes
	for at := 0; at < 64; at += half {
		source := func(lane int) Mem {
			p := GP64()
			MOVQ(Mem{Base: sources, Disp: 8 * lane}, p)
			if at == 0 { // the hardware follows fewer streams than there are lanes
				PREFETCHT0(Mem{Base: p, Index: offset, Scale: 1, Disp: 192})
			}
			return Mem{Base: p, Index: offset, Scale: 1, Disp: at}
		}
		var quads [][4]reg.VecVirtual
		for first := 0; first < v.lanes; first += 8 {
			var rows []reg.VecVirtual
			for lane := first; lane < first+4; lane++ {
				r := v.register()
				if v == avx512 {
					VBROADCASTI64X4(source(lane), r)
					VINSERTI64X4(U8(1), source(lane+4), r, r)
				} else {
					VBROADCASTI128(source(lane), r)
					VINSERTI128(U8(1), source(lane+4), r, r)
				}
				rows = append(rows, r)
			}
			quads = append(quads, v.transpose4(rows))
		}
		for i := range 4 {
			if v == avx2 {
				store(at/4+i, quads[0][i])
				continue
			}
			for upper, pick := range []U8{0x88, 0xdd} {
				r := ZMM()
				VSHUFI32X4(pick, quads[1][i], quads[0][i], r)
				store(at/4+4*upper+i, r)
			}
		}
	}
	VZEROUPPER()
	RET()
}
