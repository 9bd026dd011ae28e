// Package textfile reads text the way people save it: in UTF-8, UTF-16 or
// UTF-32, with or without a byte-order mark, and with any kind of line end.
//
// [Decode] turns the bytes into UTF-8. [Lines] cuts that into lines and counts
// them, so that every error can name its place, and [Objects] finds JSON objects
// in the lines. [ReadVersioned] is for the documents that sigbench itself stores.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// ByteOrderMark is what Decode leaves of one.
	ByteOrderMark = "\ufeff"
	// CtrlZ is what DOS tools end a file with.
	CtrlZ = "\x1a"
	// bufferSize is what a pipe holds on Linux, so that one read can empty it.
	bufferSize = 64 << 10
	// longestMark is the size of the byte-order mark of UTF-32.
	longestMark = 4
)

// IsStdin reports whether path is one of the names for standard input.
func IsStdin(path string) bool { return path == "-" || path == "stdin" }

// Open opens a file, or standard input for "-" and "stdin". It also returns the
// name to use in messages.
func Open(path string) (io.ReadCloser, string, error) {
	if IsStdin(path) {
		return io.NopCloser(os.Stdin), "stdin", nil
	}
	f, err := os.Open(path)
	return f, path, err
}

// Decode returns the text of r in UTF-8. A byte-order mark stays, as U+FEFF. Nothing
// is read before the first Read, so a silent pipe holds up only its reader.
func Decode(r io.Reader) io.Reader {
	decoded := sync.OnceValue(func() io.Reader {
		buffered := bufio.NewReaderSize(r, bufferSize)
		start, _ := buffered.Peek(longestMark) // a read error comes back with the first Read
		if enc := sniff(start); enc != nil {
			return enc.NewDecoder().Reader(buffered)
		}
		return buffered
	})
	return readerFunc(func(p []byte) (int, error) { return decoded().Read(p) })
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// sniff goes by the mark, or else by the zero bytes of a first ASCII character.
func sniff(b []byte) encoding.Encoding {
	switch {
	case len(b) < 2:
		return nil
	case bytes.HasPrefix(b, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(b, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case b[0] == 0xff && b[1] == 0xfe, b[0] != 0 && b[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case b[0] == 0xfe && b[1] == 0xff, b[0] == 0 && b[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// ErrCodePage is the error for bytes that could be in any legacy encoding.
var ErrCodePage = errors.New("the text is not UTF-8, and its code page cannot be guessed; " +
	"save the file as UTF-8")

// CheckUTF8 returns ErrCodePage unless every part is UTF-8.
func CheckUTF8(parts ...string) error {
	for _, part := range parts {
		if !utf8.ValidString(part) {
			return ErrCodePage
		}
	}
	return nil
}
