// Package textfile reads text the way people save it: in UTF-8, UTF-16 or
// UTF-32, with or without a byte-order mark, and with any kind of line end.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the longest line in bytes: room for a 48 MiB body in base64.
const MaxLine = 64 << 20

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
		buffered := bufio.NewReaderSize(r, 64<<10)
		start, _ := buffered.Peek(4) // a read error comes back with the first Read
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

// Lines reads a text line by line and knows where it is.
type Lines struct {
	name    string
	scanner *bufio.Scanner
	number  int
	text    string
	again   bool
}

// NewLines reads r, which messages will call name.
func NewLines(r io.Reader, name string) *Lines {
	scanner := bufio.NewScanner(Decode(r))
	scanner.Buffer(make([]byte, 64<<10), MaxLine)
	searched := 0 // so that a long line is not searched again after every read
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		size, line := cutLine(data, searched, atEOF)
		if searched = 0; size == 0 {
			searched = max(len(data)-2, 0)
		}
		return size, line, nil
	})
	return &Lines{name: name, scanner: scanner}
}

// cutLine ends a line at LF, CR, CR LF, or the CR CR LF of a text that was
// converted for Windows twice. Size 0 asks for more data.
func cutLine(data []byte, from int, atEOF bool) (size int, line []byte) {
	end := bytes.IndexAny(data[from:], "\r\n")
	if end < 0 {
		if atEOF && len(data) > 0 {
			return len(data), data
		}
		return 0, nil
	}
	end += from
	for _, ending := range []string{"\r\r\n", "\r\n"} {
		rest := string(data[end:min(end+len(ending), len(data))])
		if rest == ending {
			return end + len(ending), data[:end]
		} else if !atEOF && strings.HasPrefix(ending, rest) {
			return 0, nil
		}
	}
	return end + 1, data[:end]
}

// Next moves to the next line and reports whether there is one.
func (l *Lines) Next() bool {
	if l.again {
		l.again = false
		return true
	}
	if !l.scanner.Scan() || errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return false
	}
	l.number++
	// Joining files leaves marks inside, and DOS tools end a file with Ctrl-Z.
	l.text = strings.TrimSuffix(strings.TrimLeft(l.scanner.Text(), "\ufeff"), "\x1a")
	return true
}

// Again makes the next call of Next stay on this line.
func (l *Lines) Again() { l.again = true }

// Text returns the line without its end.
func (l *Lines) Text() string { return l.text }

// Number counts lines from 1.
func (l *Lines) Number() int { return l.number }

// Err returns what stopped Next, unless that was the end of the text.
func (l *Lines) Err() error {
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return l.At(l.number+1, fmt.Errorf("the line is longer than %d MiB", MaxLine>>20))
	case err != nil:
		return fmt.Errorf("%s: %w", l.name, err)
	}
	return nil
}

// At puts the file's name and a line number before err.
func (l *Lines) At(line int, err error) error { return fmt.Errorf("%s:%d: %w", l.name, line, err) }

// Here is At for the present line.
func (l *Lines) Here(err error) error { return l.At(l.number, err) }

// ErrCodePage is the error for bytes that could be in any legacy encoding.
var ErrCodePage = errors.New("the text is not UTF-8, and its code page cannot be guessed; save the file as UTF-8")

// CheckUTF8 returns ErrCodePage unless every part is UTF-8.
func CheckUTF8(parts ...string) error {
	for _, part := range parts {
		if !utf8.ValidString(part) {
			return ErrCodePage
		}
	}
	return nil
}
