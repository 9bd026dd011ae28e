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

// loader reads one block of each lane and stores it as words, in the byte order
// "Little" or "Big".
func (v vectorISA) loader(order string) {
	TEXT("load"+order+v.name, NOSPLIT, "func(words *uint32, sources **byte, offset int)")
	words := argument("words")
	sources := argument("sources")
	offset := argument("offset")
	bigEndian := order == "Big"
	swap := v.register()
	if bigEndian {
		v.broadcast128(byteSwap(), swap)
	}
	store := func(i int, r reg.VecVirtual) {
		if bigEndian {
			VPSHUFB(swap, r, r)
		}
		v.move(r, Mem{Base: words, Disp: i * wordSize})
	}
	// AVX-512 has the registers to read each cache line just once. That matters
	// when the messages are a power of two apart, and so compete for one cache set.
	pieces := v.lanes / 8
	for at := 0; at < 64; at += pieces * v.pieceSize() {
		for n, rows := range v.loadPieces(sources, offset, at, pieces) {
			firstWord := (at + n*v.pieceSize()) / 4
			v.storeColumns(rows, firstWord, store)
		}
	}
	VZEROUPPER()
	RET()
}

// pieceSize is the bytes of half a register, which one load takes from a lane.
func (v vectorISA) pieceSize() int { return 2 * v.lanes }

// loadPieces returns the rows of several pieces of the blocks, from byte at on. The
// loads do the first step of the transposition: a row takes half from each of two lanes.
func (v vectorISA) loadPieces(sources, offset reg.Register, at, pieces int) [][]reg.VecVirtual {
	rows := make([][]reg.VecVirtual, pieces)
	for i := range v.lanes / 2 {
		var from [2]Mem
		for half := range from {
			lane := i/4*8 + i%4 + 4*half // a row's two lanes are four apart
			p := GP64()
			MOVQ(Mem{Base: sources, Disp: 8 * lane}, p)
			from[half] = Mem{Base: p, Index: offset, Scale: 1, Disp: at}
		}
		for n := range rows {
			skip := n * v.pieceSize()
			row := v.loadHalves(from[0].Offset(skip), from[1].Offset(skip))
			rows[n] = append(rows[n], row)
		}
	}
	return rows
}

// storeColumns finishes the transposition of one piece.
func (v vectorISA) storeColumns(rows []reg.VecVirtual, firstWord int, store func(word int, r reg.VecVirtual)) {
	columns := v.transpose4(rows)
	if v == avx2 {
		for i, column := range columns {
			store(firstWord+i, column)
		}
		return
	}
	const evenQuarters, oddQuarters = 0x88, 0xdd // of each of two registers
	for i, upperLanes := range v.transpose4(rows[4:]) {
		for quad, pick := range []U8{evenQuarters, oddQuarters} {
			r := ZMM()
			VSHUFI32X4(pick, upperLanes, columns[i], r)
			store(firstWord+4*quad+i, r)
		}
	}
}

func (v vectorISA) broadcast128(from Mem, to reg.VecVirtual) {
	if v == avx512 {
		VBROADCASTI32X4(from, to)
	} else {
		VBROADCASTI128(from, to)
	}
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
