package target

import (
	"bytes"

	"github.com/sigbench/sigbench/core"
)

// appendHeaders splits a header block that fasthttp has already accepted, and
// so need not check it again. A folded line becomes part of the value before
// it, line end and all, so that it cannot pass for a header or go unsigned.
func appendHeaders(dst []core.Header, block []byte) []core.Header {
	for len(block) > 0 {
		// The header takes one line, and any after it that start with a blank.
		end := 0
		for end == 0 || (end < len(block) && isBlank(block[end])) {
			n := bytes.IndexByte(block[end:], '\n')
			end += n + 1
			if n < 0 {
				end = len(block)
			}
		}
		line := trimLineEnd(block[:end])
		if colon := bytes.IndexByte(line, ':'); colon > 0 {
			value := line[colon+1:]
			if len(value) > 0 && value[0] == ' ' {
				value = value[1:]
			}
			name := bytes.TrimRight(line[:colon], " ")
			dst = append(dst, core.Header{Name: name, Value: value})
		}
		block = block[end:]
	}
	return dst
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// trimLineEnd is bytes.TrimRight for line ends, but small enough to be inlined.
func trimLineEnd(line []byte) []byte {
	for len(line) > 0 && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
		line = line[:len(line)-1]
	}
	return line
}
