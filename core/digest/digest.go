// Package digest computes MD5, SHA-256 and HMAC-SHA256 of one message at a
// time without allocating.
//
// Short messages spend as long on set-up as on hashing, so the package keeps
// both out of the way: a [Hasher] is reused, and an [HMACKey] holds the hash
// states that follow the two key pads, which saves two blocks a message.
package digest

import (
	"crypto/md5"
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"hash"
	"sync"
)

// resumable is a SHA-256 hash that can continue from a saved state.
type resumable interface {
	hash.Hash
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// A Hasher holds reusable hash state. The zero value is ready for use and
// follows the default back end. It serves one goroutine at a time.
type Hasher struct {
	pinned  *backend // nil follows the default
	running *backend // the maker of sha
	sha     resumable
	md5     hash.Hash
	saved   []byte // a marshalled state, one block in
	sum     [sha256.Size]byte
}

// NewHasher returns a Hasher that always uses the named SHA-256 back end.
func NewHasher(name string) (*Hasher, error) {
	b, err := find(name)
	return &Hasher{pinned: b}, err
}

var pool = sync.Pool{New: func() any { return new(Hasher) }}

// Get takes a Hasher from a shared pool. Hand it back with [Put].
func Get() *Hasher { return pool.Get().(*Hasher) }

// Put returns to the pool a Hasher that came from [Get].
func Put(h *Hasher) { pool.Put(h) }

// MD5 returns the MD5 digest of msg.
func (h *Hasher) MD5(msg []byte) [md5.Size]byte { return md5.Sum(msg) }

// StartMD5 returns an empty MD5 hash for a message that arrives in parts. It
// belongs to h and is valid until the next call of StartMD5.
func (h *Hasher) StartMD5() hash.Hash {
	if h.md5 == nil {
		h.md5 = md5.New()
	}
	h.md5.Reset()
	return h.md5
}

// SHA256 returns the SHA-256 digest of msg.
func (h *Hasher) SHA256(msg []byte) [sha256.Size]byte {
	h.prepare()
	h.sha.Reset()
	h.finish(msg)
	return h.sum
}

// HMAC returns the HMAC-SHA256 of msg under key.
func (h *Hasher) HMAC(key *HMACKey, msg []byte) [sha256.Size]byte {
	h.prepare()
	h.resume(&key.inner)
	h.finish(msg)
	h.resume(&key.outer)
	h.finish(h.sum[:])
	return h.sum
}

func (h *Hasher) prepare() {
	b := h.pinned
	if b == nil {
		b = current.Load()
	}
	if b != h.running {
		h.running, h.sha = b, b.new()
		h.saved = marshalAfter(h.sha, new([sha256.BlockSize]byte))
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
func marshalAfter(sha resumable, block *[sha256.BlockSize]byte) []byte {
	sha.Reset()
	sha.Write(block[:])
	state, err := sha.MarshalBinary()
	if err != nil {
		panic("digest: a hash cannot save its state: " + err.Error())
	}
	return state
}
