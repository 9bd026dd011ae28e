package digest

import (
	"crypto/sha256"
	"encoding/binary"
	"unsafe"
)

var shaStart = [8]uint32{
	0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
	0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
}

// SHA256 returns the SHA-256 digest of msg.
func (h *Hasher) SHA256(msg []byte) (sum [sha256.Size]byte) {
	b := h.backend(len(msg))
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
	b := h.backend(len(msg))
	if b == shaKernel {
		runSHAKernel(&sum, &key.inner, &key.outer, msg, blockSize+len(msg))
		return sum
	}
	h.prepare(b)
	h.saved.restore(h.sha, key.inner[:], blockSize)
	h.finish(msg)
	h.saved.restore(h.sha, key.outer[:], blockSize)
	h.finish(h.sum[:])
	return h.sum
}

// ResumeSHA256 finishes a SHA-256 whose first done bytes, a multiple of 64, have
// led to state.
func (h *Hasher) ResumeSHA256(state *[8]uint32, done int, rest []byte) (sum [sha256.Size]byte) {
	b := h.backend(len(rest))
	if b == shaKernel {
		runSHAKernel(&sum, state, nil, rest, done+len(rest))
		return sum
	}
	h.prepare(b)
	h.saved.restore(h.sha, state[:], done)
	h.finish(rest)
	return h.sum
}

// runSHAKernel pads msg, the last part of a message of total bytes, and hashes it
// from the state start. Given outer, it goes on as HMAC does.
func runSHAKernel(sum *[sha256.Size]byte, start, outer *[8]uint32, msg []byte, total int) {
	var tail paddedTail
	end := tail.fill(msg)
	binary.BigEndian.PutUint64(tail[end-lengthSize:], 8*uint64(total))
	shaMessage(sum, start, outer, unsafe.SliceData(msg), len(msg)/blockSize, &tail[0], end/blockSize)
}

// prepare makes h.sha a hash of back end b.
func (h *Hasher) prepare(b *backend) {
	if b != h.running {
		h.sha = b.newSHA256()
		h.running = b
		h.saved = marshalAfter(h.sha, nil)
	}
}

// finish hashes the rest of a message, and leaves the digest in h.sum.
func (h *Hasher) finish(msg []byte) {
	h.sha.Write(msg)
	h.sha.Sum(h.sum[:0])
}
