package textfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
)

// ErrCut is wrapped by the error for JSON that stops inside an object or an array.
var ErrCut = errors.New("the JSON is cut off")

// Objects reads JSON objects one at a time, whether they stand one on a line, are
// indented, or make up an array. A line between them that starts with # is a comment.
type Objects struct {
	lines   *Lines
	line    string // the present one, with its end
	offset  int    // of what is still to be read in it
	inArray bool
}

// NewObjects reads the lines that are still to come.
func NewObjects(lines *Lines) *Objects { return &Objects{lines: lines} }

// Next returns an object and the line on which it starts, or io.EOF. It reads no
// further than the line on which the object ends.
func (o *Objects) Next() (object json.RawMessage, line int, err error) {
	if err := o.skipToObject(); err != nil {
		return nil, 0, err
	}
	line = o.lines.Number()
	object, err = o.decode()
	if errRead := o.lines.Err(); errRead != nil {
		return nil, 0, errRead
	}
	if err != nil {
		return nil, 0, o.lines.At(line, err)
	}
	return object, line, nil
}

// decode reads the object that starts here, and stops right after it.
func (o *Objects) decode() (object json.RawMessage, err error) {
	in := &io.LimitedReader{R: readerFunc(o.read), N: MaxLine}
	decoder := json.NewDecoder(in)
	if err := decoder.Decode(&object); err != nil {
		if o.isCut(err, MaxLine-in.N) {
			return nil, fmt.Errorf("%w: this object does not end, or not within %d MiB", ErrCut, MaxLine>>20)
		}
		return nil, fmt.Errorf("the object that starts here is not valid JSON: %w", err)
	}
	if err := CheckUTF8(string(object)); err != nil {
		return nil, err
	}
	unread, _ := io.Copy(io.Discard, decoder.Buffered()) // memory cannot fail
	o.offset -= int(unread)
	return object, nil
}

// isCut reports whether a decoder that has read so many bytes failed for lack of more.
func (o *Objects) isCut(err error, read int64) bool {
	// A cut inside a string or a word shows as a line end where none may be.
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return syntax.Offset == read && !o.fill()
	}
	return errors.Is(err, io.ErrUnexpectedEOF)
}

func (o *Objects) skipToObject() error {
	for ; o.fill(); o.offset++ {
		switch c := o.line[o.offset]; {
		case c == '{':
			return nil
		case c == '\n', c == ' ', c == '\t', c == ',' && o.inArray: // only separates
		case c == '[' && !o.inArray, c == ']' && o.inArray:
			o.inArray = !o.inArray
		case c == '#' && o.offset == 0:
			o.offset = len(o.line) - 1
		default:
			return o.lines.Here(errors.New("expected a JSON object, or an array of them"))
		}
	}
	if err := o.lines.Err(); err != nil {
		return err
	}
	if o.inArray {
		return o.lines.Here(fmt.Errorf("%w: the array has no closing ]", ErrCut))
	}
	return io.EOF
}

// fill reports whether there is more to read, if need be on the next line.
func (o *Objects) fill() bool {
	if o.offset == len(o.line) && o.lines.Next() {
		o.line = strings.TrimSpace(o.lines.Text()) + "\n"
		o.offset = 0
	}
	return o.offset < len(o.line)
}

// read never crosses the end of a line, so what a decoder has left over can be put back.
func (o *Objects) read(p []byte) (int, error) {
	if !o.fill() {
		return 0, io.EOF
	}
	n := copy(p, o.line[o.offset:])
	o.offset += n
	return n, nil
}
