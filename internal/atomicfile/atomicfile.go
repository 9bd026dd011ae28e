// Package atomicfile writes files that are never seen half written.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// temporary creates the file that will be renamed to the returned path. It
// returns nil for a device or a pipe, which must be written in place.
func temporary(path string) (*os.File, string, error) {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return nil, "", fmt.Errorf("cannot write %s: it is a folder", path)
	case err == nil && !info.Mode().IsRegular(), strings.HasPrefix(path, "/dev/std"), strings.HasPrefix(path, "/dev/fd/"):
		return nil, path, nil
	}
	if real, err := filepath.EvalSymlinks(path); err == nil {
		path = real
	}
	name := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+"."+rand.Text()[:8])
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if pathErr, ok := err.(*os.PathError); ok { //nolint:errorlint // OpenFile returns it bare
		return nil, "", fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	}
	return f, path, err
}

// Check reports whether Write would be able to start, so that a long
// measurement is not lost to a mistyped path.
func Check(path string) error {
	f, _, err := temporary(path)
	if f == nil {
		return err
	}
	return cmp.Or(f.Close(), os.Remove(f.Name()))
}

// Write replaces the file at path.
func Write(path string, data []byte) error {
	f, path, err := temporary(path)
	if err != nil {
		return err
	}
	if f == nil {
		if f, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0); err != nil {
			return err
		}
		_, err = f.Write(data)
		return cmp.Or(err, f.Close())
	}
	_, err = f.Write(data)
	if err = cmp.Or(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name()) // the first error is the one to report
	}
	return err
}

// WriteJSON replaces the file at path with indented JSON.
func WriteJSON[T any](path string, value T) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return Write(path, append(data, '\n'))
}
