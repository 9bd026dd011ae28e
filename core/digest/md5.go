package digest

import (
	"crypto/md5"
	"hash"
)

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
