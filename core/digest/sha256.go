package digest

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"hash"
	"unsafe"
)

var shaStart = [8]uint32{0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19}

// SHA256 returns the SHA-256 digest of msg.
func (h *Hasher) SHA256(msg []byte) (sum [sha256.Size]byte) {
	b := h.backend()
	if b == shaKernel {
		runSHAKernel(&sum, &shaStart, nil, msg, len(msg))
		return sum
	}
	h.prepare(b)
	h.sha.Reset()
	h.finish(msg)
	return h.sum
}

// HMAC returns the HMAC-SHA256 of msg under key.
func (h *Hasher) HMAC(key *HMACKey, msg []byte) (sum [sha256.Size]byte) {
	b := h.backend()
	if b == shaKernel {
		runSHAKernel(&sum, &key.inner, &key.outer, msg, blockSize+len(msg))
		return sum
	}
	h.prepare(b)
	h.resume(&key.inner)
	h.finish(msg)
	h.resume(&key.outer)
	h.finish(h.sum[:])
	return h.sum
}

func runSHAKernel(sum *[sha256.Size]byte, start, outer *[8]uint32, msg []byte, total int) {
	var tail [2 * blockSize]byte // the end of the message, padded
	n := copy(tail[:], msg[len(msg)&^(blockSize-1):])
	tail[n] = 0x80
	blocks := 1 + (n+8)/blockSize
	binary.BigEndian.PutUint64(tail[blocks*blockSize-8:], 8*uint64(total))
	shaMessage(sum, start, outer, unsafe.SliceData(msg), len(msg)/blockSize, &tail[0], blocks)
}

// resumable is a SHA-256 hash that can continue from a saved state.
type resumable interface {
	hash.Hash
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

func (h *Hasher) prepare(b *backend) {
	if b != h.running {
		h.running, h.sha = b, b.newSHA256()
		h.saved = marshalAfter(h.sha, new([blockSize]byte))
	}
}

func (h *Hasher) finish(msg []byte) {
	h.sha.Write(msg)
	h.sha.Sum(h.sum[:0])
}

// stateOffset is where the eight state words start in a marshalled SHA-256
// hash, a format that the standard library keeps stable.
const stateOffset = 4

func (h *Hasher) resume(state *[8]uint32) {
	words := h.saved[stateOffset : stateOffset+sha256.Size]
	for i, w := range state {
		binary.BigEndian.PutUint32(words[4*i:], w)
	}
	if err := h.sha.UnmarshalBinary(h.saved); err != nil {
		panic("digest: a hash refused its own state: " + err.Error())
	}
}

// marshalAfter returns the marshalled state of sha after just one block.
func marshalAfter(sha resumable, block *[blockSize]byte) []byte {
	sha.Reset()
	sha.Write(block[:])
	state, err := sha.MarshalBinary()
	if err != nil {
		panic("digest: a hash cannot save its state: " + err.Error())
	}
	return state
}
