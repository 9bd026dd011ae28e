package lanes

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"sync"
)

// The compression functions in plain Go, for one lane. They hash the start that
// a whole series shares, and are what the kernels are tested against.

var md5K = sync.OnceValue(func() (k *[64]uint32) {
	k = new([64]uint32)
	for i := range k {
		k[i] = uint32(math.Abs(math.Sin(float64(i+1))) * (1 << 32))
	}
	return k
})

var md5Rotations = [4][4]int{{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}}

func compressMD5(state *[8]uint32, words *[16]uint32) {
	a, b, c, d := state[0], state[1], state[2], state[3]
	for i, k := range md5K() {
		var f, w uint32
		switch i / 16 {
		case 0:
			f, w = b&c|^b&d, words[i%16]
		case 1:
			f, w = b&d|c&^d, words[(5*i+1)%16]
		case 2:
			f, w = b^c^d, words[(3*i+5)%16]
		default:
			f, w = c^(b|^d), words[7*i%16]
		}
		a, b, c, d = d, b+bits.RotateLeft32(a+k+w+f, md5Rotations[i/16][i%4]), b, c
	}
	for i, v := range [...]uint32{a, b, c, d} {
		state[i] += v
	}
}

var shaK = sync.OnceValue(func() (k []uint32) {
	for p := int64(2); len(k) < 64; p++ {
		if big.NewInt(p).ProbablyPrime(0) {
			_, fraction := math.Modf(math.Cbrt(float64(p)))
			k = append(k, uint32(fraction*(1<<32)))
		}
	}
	return k
})

func compressSHA256(state *[8]uint32, words *[16]uint32) {
	right := func(x uint32, n int) uint32 { return bits.RotateLeft32(x, -n) }
	w := *words
	a, b, c, d, e, f, g, h := state[0], state[1], state[2], state[3], state[4], state[5], state[6], state[7]
	for i, k := range shaK() {
		if i >= 16 {
			x, y := w[(i+1)%16], w[(i+14)%16]
			w[i%16] += (right(x, 7) ^ right(x, 18) ^ x>>3) + w[(i+9)%16] + (right(y, 17) ^ right(y, 19) ^ y>>10)
		}
		t1 := h + (right(e, 6) ^ right(e, 11) ^ right(e, 25)) + (e&f ^ ^e&g) + k + w[i%16]
		t2 := (right(a, 2) ^ right(a, 13) ^ right(a, 22)) + (a&b ^ a&c ^ b&c)
		a, b, c, d, e, f, g, h = t1+t2, a, b, c, d+t1, e, f, g
	}
	for i, v := range [...]uint32{a, b, c, d, e, f, g, h} {
		state[i] += v
	}
}

// readWords fills words from data in the algorithm's byte order.
func (a *algorithm) readWords(words []uint32, data []byte) {
	for i := range words {
		if words[i] = binary.LittleEndian.Uint32(data[4*i:]); a.sha256 {
			words[i] = bits.ReverseBytes32(words[i])
		}
	}
}

// pad ends a message of total bytes, whose last n are at the start of an
// otherwise zero tail. It returns the blocks that the tail then has.
func (a *algorithm) pad(tail *[2 * blockSize]byte, n, total int) (blocks int) {
	tail[n] = 0x80
	blocks = 1 + (n+8)/blockSize
	length := 8 * uint64(total)
	if a.sha256 {
		length = bits.ReverseBytes64(length)
	}
	binary.LittleEndian.PutUint64(tail[blocks*blockSize-8:], length)
	return blocks
}
