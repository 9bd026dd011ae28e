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
	// AVX-512 has the registers to read each cache line just once. That matters
	// when the messages are a power of two apart, and so compete for one cache set.
	piece, pieces := 2*v.lanes, v.lanes/8
	for at := 0; at < 64; at += piece * pieces {
		rows := make([][]reg.VecVirtual, pieces)
		for i := range v.lanes / 2 {
			var from [2]Mem
			for half := range from {
				p := GP64()
				MOVQ(Mem{Base: sources, Disp: 8 * (i/4*8 + i%4 + 4*half)}, p)
				from[half] = Mem{Base: p, Index: offset, Scale: 1, Disp: at}
			}
			for n := range rows {
				rows[n] = append(rows[n], v.loadHalves(from[0].Offset(n*piece), from[1].Offset(n*piece)))
			}
		}
		for n, rows := range rows {
			first, columns := (at+n*piece)/4, v.transpose4(rows)
			if v == avx2 {
				for i, column := range columns {
					store(first+i, column)
				}
				continue
			}
			for i, upperLanes := range v.transpose4(rows[4:]) {
				for quad, pick := range []U8{0x88, 0xdd} {
					r := ZMM()
					VSHUFI32X4(pick, upperLanes, columns[i], r)
					store(first+4*quad+i, r)
				}
			}
		}
	}
	VZEROUPPER()
	RET()
}

func (v vectorISA) loadHalves(low, high Mem) reg.VecVirtual {
	r := v.register()
	if v == avx512 {
		VBROADCASTI64X4(low, r)
		VINSERTI64X4(U8(1), high, r, r)
	} else {
		VBROADCASTI128(low, r)
		VINSERTI128(U8(1), high, r, r)
	}
	return r
}
