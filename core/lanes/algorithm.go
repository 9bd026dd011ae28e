package lanes

import (
	"encoding/binary"
	"math/bits"
)

// What MD5 and SHA-256 have in common. Padding is the end marker, zeros, and the
// message's length in bits at the very end of a block.
const (
	blockSize  = 64
	blockWords = blockSize / 4
	endMarker  = 0x80
	lengthSize = 8
)

// A paddedTail is the end of a message with its padding, which may need a second block.
type paddedTail = [2 * blockSize]byte

// An algorithm is MD5 or SHA-256.
type algorithm struct {
	sha256  bool // and so big-endian
	words   int  // of state
	start   [8]uint32
	kernels []kernel
	// singleCost is the cycles for a block outside the lanes.
	singleCost int
	generic    func(state *[8]uint32, words *[blockWords]uint32)
}

var (
	algMD5 = algorithm{
		words:      4,
		start:      [8]uint32{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476},
		kernels:    runnable(md5Kernels),
		singleCost: singleMD5Cost,
		generic:    compressMD5,
	}
	algSHA256 = algorithm{
		sha256: true,
		words:  8,
		start: [8]uint32{
			0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
			0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
		},
		kernels:    runnable(shaKernels),
		singleCost: singleSHACost(),
		generic:    compressSHA256,
	}
)

// readWords fills words from data in the algorithm's byte order.
func (a *algorithm) readWords(words []uint32, data []byte) {
	for i := range words {
		words[i] = binary.LittleEndian.Uint32(data[4*i:])
		if a.sha256 {
			words[i] = bits.ReverseBytes32(words[i])
		}
	}
}

// pad ends a message of total bytes, whose last n are at the start of an
// otherwise zero tail. It returns the blocks that the tail then has.
func (a *algorithm) pad(tail *paddedTail, n, total int) (blocks int) {
	tail[n] = endMarker
	blocks = 1 + (n+lengthSize)/blockSize
	length := 8 * uint64(total)
	if a.sha256 {
		length = bits.ReverseBytes64(length)
	}
	binary.LittleEndian.PutUint64(tail[blocks*blockSize-lengthSize:], length)
	return blocks
}
