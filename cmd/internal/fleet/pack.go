package fleet

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// pack makes one word of a value: JSON, gzip, base64. A word passes unharmed through
// a line of a log or a variable of the environment.
func pack[T any](value T) (string, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if err := json.NewEncoder(w).Encode(value); err != nil {
		return "", err
	}
	if err := w.Close(); err != nil {
		return "", err
	}
	return base64.StdEncoding.EncodeToString(packed.Bytes()), nil
}

// errDamaged stands in for the decoders' own errors, which may quote a secret.
var errDamaged = errors.New("a message between worker and coordinator is damaged")

// largestUnpacked keeps a small word from filling the memory.
const largestUnpacked = 1 << 30

// unpack undoes pack. It reads to the end, where gzip's checksum is.
func unpack[T any](word string, into *T) error {
	compressed := base64.NewDecoder(base64.StdEncoding, strings.NewReader(word))
	r, err := gzip.NewReader(compressed)
	if err != nil {
		return errDamaged
	}
	data, err := io.ReadAll(io.LimitReader(r, largestUnpacked))
	if err != nil {
		return errDamaged
	}
	if json.Unmarshal(data, into) != nil {
		return errDamaged
	}
	return nil
}

// split cuts a word into pieces of size bytes, of which the last may be shorter.
func split(word string, size int) []string {
	var pieces []string
	for start := 0; start < len(word); start += size {
		end := min(start+size, len(word))
		pieces = append(pieces, word[start:end])
	}
	return pieces
}

// compressedSize is the size of a packed word before base64.
func compressedSize(word string) int {
	unpadded := strings.TrimRight(word, "=")
	return base64.RawStdEncoding.DecodedLen(len(unpadded))
}

// errTooLarge refuses a packed brief that is over a scheduler's limit, in compressed bytes.
func errTooLarge(word, scheduler string, limit int) error {
	const kib = 1 << 10
	return fmt.Errorf("the targets, bodies, data and keys come to %d KiB compressed, and the limit on %s is %d KiB",
		(compressedSize(word)+kib-1)/kib, scheduler, limit/kib)
}
