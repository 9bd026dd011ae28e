package unsigned

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/textfile"
)

// ErrNoMore is the end of a file that had at least one target.
var ErrNoMore = errors.New("no more targets")

// A File says how to read targets. loadgen.TargetsFile explains its fields.
type File struct {
	Name     string
	Format   string
	Body     []byte
	Header   http.Header
	Lazy     bool
	Template bool
}

// Complete gives a target that is not from a file the body and the headers of all.
func (f File) Complete(d Draft) Draft {
	header := http.Header{}
	addHeaders(header, f.Header)
	addHeaders(header, d.Header)
	d.Header = header
	if len(d.Body) == 0 {
		d.Body = f.Body
	}
	return d
}

// A Reader reads targets one by one.
type Reader struct {
	file    File
	lines   *textfile.Lines
	objects *textfile.Objects // in the lines, if the format is JSON
	parse   func(*writtenTarget) error
	bodies  map[string][]byte // so that targets share the file that they all name
	found   bool              // there has been a target
}

// NewReader reads nothing yet. It fails only for an unknown format.
func NewReader(in io.Reader, file File) (*Reader, error) {
	r := &Reader{file: file, lines: textfile.NewLines(in, file.Name), bodies: map[string][]byte{}}
	switch cmp.Or(file.Format, vegeta.HTTPTargetFormat) {
	case vegeta.HTTPTargetFormat:
		r.parse = r.parseHTTP
	case vegeta.JSONTargetFormat:
		r.parse = r.parseJSON
		r.objects = textfile.NewObjects(r.lines)
	default:
		return nil, fmt.Errorf("the targets format must be http or json, not %q", file.Format)
	}
	return r, nil
}

// A writtenTarget is a target as its file has it, on top of the defaults.
type writtenTarget struct {
	Draft
	line  int
	notes []string
}

// Next returns the next target, or [ErrNoMore].
func (r *Reader) Next() (*Target, error) {
	written := writtenTarget{Draft: r.file.Complete(Draft{})}
	err := r.parse(&written)
	if errors.Is(err, ErrNoMore) && !r.found {
		return nil, fmt.Errorf("%s holds no targets; write a line such as %s", r.file.Name, r.example())
	}
	if err != nil {
		return nil, err
	}
	r.found = true
	source := fmt.Sprintf("%s:%d: the target", r.file.Name, written.line)
	t, err := written.Settle(source, r.file.Template)
	if err != nil {
		return nil, r.lines.At(written.line, err)
	}
	t.Notes = append(t.Notes, written.notes...)
	if r.file.Lazy && t.Weight != 0 {
		t.note("has a weight, but -lazy sends each target once")
	}
	return t, nil
}

func (r *Reader) example() string {
	if r.file.Format == vegeta.JSONTargetFormat {
		return `{"method": "GET", "url": "http://127.0.0.1:8080/"}`
	}
	return "GET http://127.0.0.1:8080/"
}
