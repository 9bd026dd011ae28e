package digest

import (
	"crypto/md5"
	"encoding/binary"
	"hash"
	"unsafe"
)

// MD5Backend names the code that [Hasher.MD5] runs in this build: scalar, which is
// the package's own assembly, or stdlib.
func MD5Backend() string {
	if hasMD5Kernel {
		return "scalar"
	}
	return stdlib.name
}

// MD5 returns the MD5 digest of msg.
func (h *Hasher) MD5(msg []byte) (sum [md5.Size]byte) {
	if !hasMD5Kernel || len(msg) > longestForKernel {
		return md5.Sum(msg)
	}
	var tail paddedTail
	end := tail.fill(msg)
	binary.LittleEndian.PutUint64(tail[end-lengthSize:], 8*uint64(len(msg)))
	md5Message(&sum, unsafe.SliceData(msg), len(msg)/blockSize, &tail[0], end/blockSize)
	return sum
}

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
