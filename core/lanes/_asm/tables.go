package main

import (
	"encoding/binary"
	"math"
	"math/big"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

var tables = map[string]Mem{}

// table declares read-only words, once for each name.
func table(name string, words ...uint32) Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = GLOBL(name, RODATA|NOPTR)
		for i, w := range words {
			DATA(4*i, U32(w))
		}
	}
	return tables[name]
}

// md5K is the table of RFC 1321: 2³² times the sines of 1 to 64.
func md5K() (k []uint32) {
	for i := range 64 {
		k = append(k, uint32(math.Abs(math.Sin(float64(i+1)))*(1<<32)))
	}
	return k
}

var md5Rotations = [4][4]int{{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}}

// md5Schedule returns the message word and the rotation of a step.
func md5Schedule(step int) (word, rotation int) {
	round := step / 16
	wordByRound := [4]int{step, 5*step + 1, 3*step + 5, 7 * step}
	return wordByRound[round] % 16, md5Rotations[round][step%4]
}

// shaK is the table of FIPS 180-4: the fractions of the first primes' cube roots.
func shaK() (k []uint32) {
	for p := int64(2); len(k) < 64; p++ {
		if big.NewInt(p).ProbablyPrime(0) {
			_, fraction := math.Modf(math.Cbrt(float64(p)))
			k = append(k, uint32(fraction*(1<<32)))
		}
	}
	return k
}

// byteSwap is the shuffle that reverses the bytes of each word.
func byteSwap() Mem { return table("byteSwap", 0x00010203, 0x04050607, 0x08090a0b, 0x0c0d0e0f) }

// truthTable returns the immediate that makes VPTERNLOGD z, y, x set x to f(x, y, z).
func truthTable(f func(x, y, z uint8) uint8) U8 { return U8(f(0xf0, 0xcc, 0xaa)) }

// md5Logic is the function of each round, with d as the destination.
var md5Logic = [4]U8{
	truthTable(func(d, b, c uint8) uint8 { return b&c | ^b&d }),
	truthTable(func(d, b, c uint8) uint8 { return b&d | c&^d }),
	truthTable(func(d, b, c uint8) uint8 { return b ^ c ^ d }),
	truthTable(func(d, b, c uint8) uint8 { return c ^ (b | ^d) }),
}

// bytesTable is 16 bytes for both halves of a register.
func bytesTable(name string, b [16]byte) Mem {
	return inBothHalves(name, binary.LittleEndian.Uint64(b[:]), binary.LittleEndian.Uint64(b[8:]))
}

// inBothHalves is 16 bytes, twice.
func inBothHalves(name string, low, high uint64) Mem {
	half := []uint32{uint32(low), uint32(low >> 32), uint32(high), uint32(high >> 32)}
	return table(name, append(half, half...)...)
}

// inEachByte is c, 32 times.
func inEachByte(name string, c byte) Mem {
	eight := uint64(c) * 0x0101010101010101
	return inBothHalves(name, eight, eight)
}

// inEachWord is w, 8 times.
func inEachWord(name string, w uint32) Mem {
	two := uint64(w)<<32 | uint64(w)
	return inBothHalves(name, two, two)
}
