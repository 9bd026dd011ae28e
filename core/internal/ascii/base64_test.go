package ascii

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"testing"
)

func TestDigestsDecodeAsInTheStandardLibrary(t *testing.T) { inEverySet(t, checkBase64Digests) }

func checkBase64Digests(t *testing.T) {
	for at := range 44 {
		for c := range 256 {
			digest := sha256.Sum256([]byte{byte(at), byte(c)})
			text := base64.StdEncoding.AppendEncode(nil, digest[:])
			text[at] = byte(c)
			want, err := base64.StdEncoding.Strict().AppendDecode(nil, text)
			var got [32]byte
			ok := DecodeBase64Digest(&got, (*[44]byte)(text))
			if ok != (err == nil && len(want) == 32) || ok && !bytes.Equal(got[:], want) {
				t.Fatalf("%q: got %x, %v; want %x, %v", text, got, ok, want, err)
			}
		}
	}
}
