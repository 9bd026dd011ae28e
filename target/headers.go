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
		end := 0
		for end == 0 || end < len(block) && (block[end] == ' ' || block[end] == '\t') {
			n := bytes.IndexByte(block[end:], '\n')
			if end += n + 1; n < 0 {
				end = len(block)
			}
		}
		line := block[:end]
		for len(line) > 0 && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
			line = line[:len(line)-1]
		}
		if colon := bytes.IndexByte(line, ':'); colon > 0 {
			value := line[colon+1:]
			if len(value) > 0 && value[0] == ' ' {
				value = value[1:]
			}
			dst = append(dst, core.Header{Name: bytes.TrimRight(line[:colon], " "), Value: value})
		}
		block = block[end:]
	}
	return dst
}
