package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// MaxLine is the longest line in bytes: room for a 48 MiB body in base64.
const MaxLine = 64 << 20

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
	scanner.Buffer(make([]byte, bufferSize), MaxLine)
	scanner.Split(new(splitter).split)
	return &Lines{name: name, scanner: scanner}
}

// A splitter remembers how far it has looked for the end of a line, so that a long
// one is not searched again after every read.
type splitter struct{ searched int }

func (s *splitter) split(data []byte, atEOF bool) (size int, line []byte, err error) {
	size, line = cutLine(data, s.searched, atEOF)
	s.searched = 0
	if size == 0 {
		const unfinishedEnd = len("\r\r")
		s.searched = max(len(data)-unfinishedEnd, 0)
	}
	return size, line, nil
}

// lineEnds has the longest first, which is that of a text that was converted for Windows twice.
var lineEnds = []string{"\r\r\n", "\r\n", "\r", "\n"}

// SkipLineEnd returns a text without the line end that it starts with, if there is one.
func SkipLineEnd[Text string | []byte](text Text) Text {
	for _, ending := range lineEnds {
		if len(text) >= len(ending) && string(text[:len(ending)]) == ending {
			return text[len(ending):]
		}
	}
	return text
}

// cutLine ends a line at any of lineEnds. Size 0 asks for more data.
func cutLine(data []byte, from int, atEOF bool) (size int, line []byte) {
	end := bytes.IndexAny(data[from:], "\r\n")
	if end < 0 {
		if atEOF && len(data) > 0 {
			return len(data), data
		}
		return 0, nil
	}
	end += from
	rest := data[end:]
	mayGoOn := !atEOF && (string(rest) == "\r" || string(rest) == "\r\r")
	if mayGoOn {
		return 0, nil
	}
	return len(data) - len(SkipLineEnd(rest)), data[:end]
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
	// Joining files leaves their starts and ends inside.
	text := strings.TrimLeft(l.scanner.Text(), ByteOrderMark)
	l.text = strings.TrimSuffix(text, CtrlZ)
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
