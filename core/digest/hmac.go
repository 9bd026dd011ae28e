package digest

import (
	"crypto/sha256"
	"encoding/binary"
)

// The bytes that RFC 2104 mixes into the key.
const (
	innerPad = 0x36
	outerPad = 0x5c
)

// An HMACKey is an HMAC-SHA256 key with both pads already hashed. It is as
// secret as the key itself, and safe for concurrent use.
type HMACKey struct {
	inner, outer [8]uint32
}

// NewHMACKey prepares secret, which may have any length.
func NewHMACKey(secret []byte) HMACKey {
	if len(secret) > sha256.BlockSize {
		sum := sha256.Sum256(secret)
		secret = sum[:]
	}
	return HMACKey{inner: hashPad(secret, innerPad), outer: hashPad(secret, outerPad)}
}

// States returns the SHA-256 states that follow the inner and the outer pad.
// They must not be changed.
func (k *HMACKey) States() (inner, outer *[8]uint32) { return &k.inner, &k.outer }

// hashPad returns the SHA-256 state after one block: secret, with fill mixed in.
func hashPad(secret []byte, fill byte) (state [8]uint32) {
	var pad [sha256.BlockSize]byte
	copy(pad[:], secret)
	for i := range pad {
		pad[i] ^= fill
	}
	saved := marshalAfter(stdlib.newSHA256(), pad[:])
	words := saved[stateOffset:]
	for i := range state {
		state[i] = binary.BigEndian.Uint32(words[4*i:])
	}
	return state
}
