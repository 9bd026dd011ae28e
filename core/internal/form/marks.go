package form

import (
	"bytes"
	"math"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// blockSize is the number of bytes that one uint64 can mark.
const blockSize = 64

// marks has a bit for each byte of a block of a form.
type marks = [2]uint64

const (
	separators = iota // the bytes that are &
	escapes           // the bytes that may be % or +
)

func markFormGeneric(dst []marks, src []byte) {
	var suspect uint64
	if bytes.IndexByte(src, '%') >= 0 || bytes.IndexByte(src, '+') >= 0 {
		suspect = math.MaxUint64
	}
	for i := range dst {
		dst[i] = marks{escapes: suspect}
	}
	for i := ascii.Next(src, 0, '&'); i < len(src); i = ascii.Next(src, i+1, '&') {
		dst[i/blockSize][separators] |= 1 << (i % blockSize)
	}
}
