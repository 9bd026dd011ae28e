// Package digest computes MD5, SHA-256 and HMAC-SHA256 of one message at a
// time without allocating.
//
// Short messages spend as long on set-up as on hashing, so the package keeps
// set-up out of the way: a [Hasher] is reused, and an [HMACKey] holds the hash
// states that follow the two key pads, which saves two blocks a message.
package digest

import (
	"crypto/md5"
	"crypto/sha256"
	"hash"
	"sync"
)

const blockSize = 64

// A Hasher holds reusable hash state. The zero value is ready for use and
// follows the process's back end. It serves one goroutine at a time.
type Hasher struct {
	md5      resumable
	savedMD5 savedState

	pinned  *backend
	running *backend // the maker of sha
	sha     resumable
	saved   savedState
	sum     [sha256.Size]byte
}

// Pin makes h use the named SHA-256 back end, whatever the rest of the process uses.
func (h *Hasher) Pin(name string) (err error) {
	h.pinned, err = find(name)
	return err
}

// backend leaves very long messages to the standard library. It runs the same
// instructions as the kernel, but in pieces between which Go can preempt it.
func (h *Hasher) backend(size int) *backend {
	b := h.pinned
	if b == nil {
		b = current.Load()
	}
	if size > 1<<20 && b == shaKernel {
		return stdlib
	}
	return b
}

var pool = sync.Pool{New: func() any { return new(Hasher) }}

// Get takes a Hasher from a shared pool. Hand it back with [Put].
func Get() *Hasher { return pool.Get().(*Hasher) }

// Put returns a Hasher to the pool.
func Put(h *Hasher) {
	h.pinned = nil
	pool.Put(h)
}

// MD5 returns the MD5 digest of msg. One message is one chain of dependent
// steps, on which vector code does not beat the standard library.
func (h *Hasher) MD5(msg []byte) [md5.Size]byte { return md5.Sum(msg) }

// ResumeMD5 finishes an MD5 whose first done bytes, a multiple of 64, have led
// to state. It ends any hash from StartMD5.
func (h *Hasher) ResumeMD5(state *[4]uint32, done int, rest []byte) [md5.Size]byte {
	h.StartMD5()
	h.savedMD5.restore(h.md5, state[:], done)
	h.md5.Write(rest)
	return [md5.Size]byte(h.md5.Sum(h.sum[:0]))
}

// StartMD5 returns an empty MD5 hash for a message that arrives in parts. It
// belongs to h and is valid until the next call of StartMD5.
func (h *Hasher) StartMD5() hash.Hash {
	if h.md5 == nil {
		h.md5 = md5.New().(resumable)
		h.savedMD5 = marshalAfter(h.md5, nil)
	}
	h.md5.Reset()
	return h.md5
}
