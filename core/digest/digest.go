// Package digest computes MD5, SHA-256 and HMAC-SHA256 of one message at a
// time without allocating.
//
// Short messages spend as long on set-up as on hashing, so the package keeps
// set-up out of the way: a [Hasher] is reused, and an [HMACKey] holds the hash
// states that follow the two key pads, which saves two blocks a message.
package digest

import (
	"crypto/sha256"
	"sync"
)

// What MD5 and SHA-256 have in common.
const (
	blockSize  = 64
	lengthSize = 8 // of the message's length, in the padding and in a saved state
)

// A paddedTail is what follows a message's whole blocks, in one block or two.
type paddedTail [2 * blockSize]byte

// fill writes to an empty tail all but the length, and returns the end of its last block.
func (t *paddedTail) fill(msg []byte) (end int) {
	const endMarker = 0x80
	n := copy(t[:], msg[len(msg)&^(blockSize-1):])
	t[n] = endMarker
	return (n + lengthSize + blockSize) &^ (blockSize - 1)
}

// A Hasher holds reusable hash state. The zero value is ready for use and
// follows the process's back end. It serves one goroutine at a time.
type Hasher struct {
	md5      resumable
	savedMD5 savedState

	pinned  *backend
	running *backend // the maker of sha
	sha     resumable
	saved   savedState

	// sum takes results: a local array would escape through hash.Hash.
	sum [sha256.Size]byte
}

var pool = sync.Pool{New: func() any { return new(Hasher) }}

// Get takes a Hasher from a shared pool. Hand it back with [Put].
func Get() *Hasher { return pool.Get().(*Hasher) }

// Put returns a Hasher to the pool.
func Put(h *Hasher) {
	h.pinned = nil
	pool.Put(h)
}
