package lanes

import (
	"math"
	"math/big"
	"math/bits"
	"sync"
)

// The compression functions in plain Go, for one lane. They hash the start that
// a whole series shares, and are what the kernels are tested against.

// md5K is the table of RFC 1321: 2³² times the sines of 1 to 64.
var md5K = sync.OnceValue(func() (k *[64]uint32) {
	k = new([64]uint32)
	for i := range k {
		k[i] = uint32(math.Abs(math.Sin(float64(i+1))) * (1 << 32))
	}
	return k
})

var md5Rotations = [4][4]int{{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}}

func compressMD5(state *[8]uint32, words *[blockWords]uint32) {
	a, b, c, d := state[0], state[1], state[2], state[3]
	for i, k := range md5K() {
		var f, w uint32
		switch i / 16 {
		case 0:
			f = b&c | ^b&d
			w = words[i%16]
		case 1:
			f = b&d | c&^d
			w = words[(5*i+1)%16]
		case 2:
			f = b ^ c ^ d
			w = words[(3*i+5)%16]
		default:
			f = c ^ (b | ^d)
			w = words[7*i%16]
		}
		mixed := bits.RotateLeft32(a+k+w+f, md5Rotations[i/16][i%4])
		a, b, c, d = d, b+mixed, b, c
	}
	for i, v := range [...]uint32{a, b, c, d} {
		state[i] += v
	}
}

// shaK is the table of FIPS 180-4: the fractions of the first primes' cube roots.
var shaK = sync.OnceValue(func() (k []uint32) {
	for p := int64(2); len(k) < 64; p++ {
		if big.NewInt(p).ProbablyPrime(0) {
			_, fraction := math.Modf(math.Cbrt(float64(p)))
			k = append(k, uint32(fraction*(1<<32)))
		}
	}
	return k
})

func compressSHA256(state *[8]uint32, words *[blockWords]uint32) {
	right := func(x uint32, n int) uint32 { return bits.RotateLeft32(x, -n) }
	w := *words // the last 16 words of the schedule, as a ring
	a, b, c, d, e, f, g, h := state[0], state[1], state[2], state[3], state[4], state[5], state[6], state[7]
	for i, k := range shaK() {
		if i >= 16 {
			x, y := w[(i+1)%16], w[(i+14)%16]
			sigma0 := right(x, 7) ^ right(x, 18) ^ x>>3
			sigma1 := right(y, 17) ^ right(y, 19) ^ y>>10
			w[i%16] += sigma0 + w[(i+9)%16] + sigma1
		}
		t1 := h + (right(e, 6) ^ right(e, 11) ^ right(e, 25)) + (e&f ^ ^e&g) + k + w[i%16]
		t2 := (right(a, 2) ^ right(a, 13) ^ right(a, 22)) + (a&b ^ a&c ^ b&c)
		a, b, c, d, e, f, g, h = t1+t2, a, b, c, d+t1, e, f, g
	}
	for i, v := range [...]uint32{a, b, c, d, e, f, g, h} {
		state[i] += v
	}
}
