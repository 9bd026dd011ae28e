// Package resultsfile stores an attack's results in vegeta's format as they come.
// A file is opened before the attack, so that a bad path fails early, but emptied
// only once the attack is known to have run, so that a mistyped flag costs nobody
// their last results.
package resultsfile

import (
	"bufio"
	"cmp"
	"os"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

const (
	bufferBytes = 64 << 10               // as much as a pipe takes at once
	flushEvery  = 100 * time.Millisecond // keeps vegeta report -every live
)

// A File takes the results of one attack.
type File struct {
	file     *os.File
	buffered *bufio.Writer
	encoder  gobEncoder
	flushed  time.Time // zero until the first result
}

// Open creates the file at path if there is none, and leaves its content alone.
func Open(path string) (*File, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	return newFile(file), nil
}

// Stdout returns a File on standard output, which it neither empties nor closes.
func Stdout() *File { return newFile(os.Stdout) }

func newFile(file *os.File) *File {
	buffered := bufio.NewWriterSize(file, bufferBytes)
	return &File{file: file, buffered: buffered, encoder: gobEncoder{out: buffered}}
}

// IsStdout reports whether the results have standard output to themselves.
func (f *File) IsStdout() bool { return f.file == os.Stdout }

// Write adds a result.
func (f *File) Write(result *vegeta.Result) error {
	f.dropOldResults()
	if err := f.encoder.encode(result); err != nil {
		return err
	}
	if time.Since(f.flushed) < flushEvery {
		return nil
	}
	f.flushed = time.Now()
	return f.buffered.Flush()
}

func (f *File) dropOldResults() {
	if f.flushed.IsZero() && !f.IsStdout() {
		_ = f.file.Truncate(0) // a pipe or a device has nothing to empty
	}
}

// Close empties the file of an attack that ran and sent nothing, or the old
// results would pass for its own.
func (f *File) Close(attackRan bool) error {
	if attackRan {
		f.dropOldResults()
	}
	if f.IsStdout() {
		return f.buffered.Flush()
	}
	return cmp.Or(f.buffered.Flush(), f.file.Close())
}
