package digest

import (
	"crypto/sha256"
	"encoding/binary"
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
	return HMACKey{inner: hashPad(secret, 0x36), outer: hashPad(secret, 0x5c)}
}

// States returns the SHA-256 states that follow the inner and the outer pad.
// They must not be changed.
func (k *HMACKey) States() (inner, outer *[8]uint32) { return &k.inner, &k.outer }

func hashPad(secret []byte, fill byte) (state [8]uint32) {
	var pad [sha256.BlockSize]byte
	copy(pad[:], secret)
	for i := range pad {
		pad[i] ^= fill
	}
	words := marshalAfter(stdlib.newSHA256(), pad[:])[stateOffset:]
	for i := range state {
		state[i] = binary.BigEndian.Uint32(words[4*i:])
	}
	return state
}
