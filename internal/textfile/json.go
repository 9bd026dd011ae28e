package textfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
)

// MaxJSON is the largest JSON document in bytes.
const MaxJSON = 256 << 20

// ReadAll returns a whole document in UTF-8, without a byte-order mark.
func ReadAll(r io.Reader, name string) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(Decode(r), MaxJSON+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(data) > MaxJSON {
		return nil, fmt.Errorf("%s is larger than %d MiB", name, MaxJSON>>20)
	}
	data = bytes.TrimLeft(data, ByteOrderMark)
	return bytes.TrimSuffix(data, []byte(CtrlZ)), nil
}

// DecodeVersioned reads a JSON document of sigbench's own, which must have a
// version no later than newest.
func DecodeVersioned[T any](data []byte, name string, newest int, into *T) error {
	var head struct{ Version int }
	if err := json.Unmarshal(data, &head); err != nil {
		return fmt.Errorf("%s is cut off or is not sigbench's JSON: %w", name, err)
	}
	switch {
	case head.Version < 1:
		return fmt.Errorf("%s has no format version, so sigbench did not write it", name)
	case head.Version > newest:
		return fmt.Errorf("%s has format version %d and this sigbench reads up to %d; use a newer sigbench",
			name, head.Version, newest)
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// ReadVersioned is DecodeVersioned for the file at path.
func ReadVersioned[T any](path string, newest int, into *T) error {
	f, name, err := Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	data, err := ReadAll(f, name)
	if err != nil {
		return err
	}
	return DecodeVersioned(data, name, newest, into)
}
