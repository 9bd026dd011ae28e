package ascii

import (
	"bytes"
	"encoding/hex"
	"testing"
)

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
