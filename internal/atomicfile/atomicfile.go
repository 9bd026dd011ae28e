// Package atomicfile writes files that are never seen half written.
//
// The data goes to a hidden file in the same folder, which is then renamed. A
// reader, or a crash, finds either the old content or the new. Devices and pipes
// cannot be renamed over, and are written in place.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// destination returns the file that a write to path replaces, which a link may
// lead to, or reports that path must be written in place.
func destination(path string) (file string, inPlace bool, err error) {
	info, err := os.Stat(path)
	exists := err == nil
	if exists && info.IsDir() {
		return "", false, fmt.Errorf("cannot write %s: it is a folder", path)
	}
	isSpecial := exists && !info.Mode().IsRegular()
	// These may lead to a regular file that the shell has opened.
	isDescriptor := strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/")
	if isSpecial || isDescriptor {
		return path, true, nil
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved, false, nil
	}
	return path, false, nil
}

// createBeside creates the file that will be renamed to path. Its error names path.
func createBeside(path string) (*os.File, error) {
	const randomLetters = 8 // 40 bits keep parallel writers apart
	name := "." + filepath.Base(path) + "." + rand.Text()[:randomLetters]
	f, err := os.OpenFile(filepath.Join(filepath.Dir(path), name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return nil, fmt.Errorf("cannot write %s: %w", path, pathErr.Err)
	}
	return f, err
}

// Check reports whether Write would be able to start, so that a long
// measurement is not lost to a mistyped path.
func Check(path string) error {
	path, inPlace, err := destination(path)
	if err != nil || inPlace {
		return err
	}
	f, err := createBeside(path)
	if err != nil {
		return err
	}
	errClose := f.Close()
	errRemove := os.Remove(f.Name())
	return cmp.Or(errClose, errRemove)
}

// Write replaces the file at path.
func Write(path string, data []byte) error {
	path, inPlace, err := destination(path)
	if err != nil {
		return err
	}
	if inPlace {
		return writeInPlace(path, data)
	}
	return replace(path, data)
}

func writeInPlace(path string, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, errWrite := f.Write(data)
	errClose := f.Close()
	return cmp.Or(errWrite, errClose)
}

func replace(path string, data []byte) error {
	f, err := createBeside(path)
	if err != nil {
		return err
	}
	_, errWrite := f.Write(data)
	errSync := f.Sync()
	errClose := f.Close()
	err = cmp.Or(errWrite, errSync, errClose)
	if err == nil {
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
