//go:build unix

package ascii

import (
	"bytes"
	"testing"

	"github.com/sigbench/sigbench/core/internal/guarded"
)

func TestNothingIsTouchedOutsideTheText(t *testing.T) { inEverySet(t, checkEdgesOfAPage) }

func checkEdgesOfAPage(t *testing.T) {
	in := guarded.Page(t)
	out := guarded.Page(t)
	copy(in, bytes.Repeat([]byte("A"), len(in)))
	first := func(page []byte, size int) []byte { return page[:size] }
	last := func(page []byte, size int) []byte { return page[len(page)-size:] }
	for _, edge := range []func([]byte, int) []byte{first, last} {
		for size := range 200 {
			if !AllFrom(edge(in, size), ' ') {
				t.Fatalf("%d letters are not all printable", size)
			}
		}
		for size := 0; size <= 64; size += 4 {
			digits := AppendHex(edge(out, 2*size)[:0], edge(in, size))
			isEncoded := bytes.Equal(digits, bytes.Repeat([]byte("41"), size))
			if !isEncoded || !DecodeHex(edge(out, size), edge(in, 2*size)) {
				t.Fatalf("hex of %d bytes fails", size)
			}
		}
		text := (*[44]byte)(edge(in, 44))
		text[43] = '='
		if !DecodeBase64Digest((*[32]byte)(edge(out, 32)), text) {
			t.Fatal("base64 of zeros fails")
		}
		text[43] = 'A'
	}
}
