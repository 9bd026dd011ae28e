package ascii

import (
	"bytes"
	"crypto/sha512"
	"encoding/hex"
	"testing"
)

func TestEveryByteAtEveryPlaceOfAHexDigest(t *testing.T) { inEverySet(t, checkHexDigests) }

func checkHexDigests(t *testing.T) {
	for _, size := range []int{16, 20, 32, 64} {
		for at := range 2 * size {
			for c := range 256 {
				long := sha512.Sum512([]byte{byte(at), byte(c)})
				text := AppendHex([]byte("x"), long[:size])[1:]
				if string(text) != hex.EncodeToString(long[:size]) {
					t.Fatalf("encoding %x: got %s", long[:size], text)
				}
				text[at] = byte(c)
				want, err := hex.DecodeString(string(text))
				got := make([]byte, size)
				if ok := DecodeHex(got, text); ok != (err == nil) || ok && !bytes.Equal(got, want) {
					t.Fatalf("decoding %q: got %x, %v", text, got, ok)
				}
			}
		}
	}
}

func FuzzHex(f *testing.F) {
	for c := range 256 {
		f.Add(append([]byte("09afAF0"), byte(c)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		text = text[:len(text)&^7]
		got := make([]byte, len(text)/2)
		want, err := hex.DecodeString(string(text))
		if ok := DecodeHex(got, text); ok != (err == nil) || ok && !bytes.Equal(got, want) {
			t.Errorf("decoding %q: got %x, %v", text, got, ok)
		}
		if got := AppendHex(nil, text); string(got) != hex.EncodeToString(text) {
			t.Errorf("encoding %x: got %s", text, got)
		}
	})
}
