package loadgen

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/textfile"
)

// A TargetsFile says how to read targets in one of vegeta's formats.
type TargetsFile struct {
	// Name is the file's path, for messages and to find @body files beside it.
	Name   string
	Format string      // "http", the default, or "json"
	Body   []byte      // for targets without one
	Header http.Header // added to every target
	// Lazy reads each target when it is needed and sends it once. Such Targets
	// serve one attack.
	Lazy bool
}

// Read reads targets from r. An error names the file and the line.
func (f TargetsFile) Read(r io.Reader) (*Targets, error) {
	p := &targetsParser{TargetsFile: f, lines: textfile.NewLines(r, f.Name), bodies: map[string][]byte{}}
	switch cmp.Or(f.Format, vegeta.HTTPTargetFormat) {
	case vegeta.HTTPTargetFormat:
		p.parse = p.parseHTTP
	case vegeta.JSONTargetFormat:
		p.parse, p.objects = p.parseJSON, textfile.NewObjects(p.lines)
	default:
		return nil, fmt.Errorf("the targets format must be http or json, not %q", f.Format)
	}
	if f.Lazy {
		return &Targets{read: p.next}, nil
	}
	targets := new(Targets)
	for {
		t, err := p.next()
		if errors.Is(err, errNoMoreTargets) {
			return targets, nil
		} else if err != nil {
			return nil, err
		}
		targets.all = append(targets.all, t)
	}
}

type targetsParser struct {
	TargetsFile
	lines   *textfile.Lines
	objects *textfile.Objects // in the lines, if the format is JSON
	parse   func(*writtenTarget) error
	bodies  map[string][]byte // so that targets share the file that they all name
	found   bool
}

// A writtenTarget is a target as its file has it, on top of the defaults.
type writtenTarget struct {
	vegeta.Target
	line  int
	notes []string
}

func (p *targetsParser) next() (*target, error) {
	written := writtenTarget{Target: vegeta.Target{Body: p.Body, Header: http.Header{}}}
	addHeaders(written.Header, p.Header)
	err := p.parse(&written)
	if errors.Is(err, errNoMoreTargets) && !p.found {
		return nil, fmt.Errorf("%s holds no targets; write a line such as %s", p.Name, p.example())
	} else if err != nil {
		return nil, err
	}
	p.found = true
	t, err := newTarget(written.Target, fmt.Sprintf("%s:%d: the target", p.Name, written.line))
	if err != nil {
		return nil, p.lines.At(written.line, err)
	}
	t.notes = append(t.notes, written.notes...)
	return t, nil
}

func (p *targetsParser) example() string {
	if p.Format == vegeta.JSONTargetFormat {
		return `{"method": "GET", "url": "http://127.0.0.1:8080/"}`
	}
	return "GET http://127.0.0.1:8080/"
}

// line passes over comments.
func (p *targetsParser) line() (text string, ok bool) {
	for p.lines.Next() {
		text = strings.TrimSpace(p.lines.Text())
		if !strings.HasPrefix(text, "#") {
			return text, true
		}
	}
	return "", false
}

// parseHTTP reads the next target in vegeta's http format.
func (p *targetsParser) parseHTTP(t *writtenTarget) error {
	first, ok := "", true
	for ok && first == "" {
		first, ok = p.line()
	}
	if !ok {
		return cmp.Or(p.lines.Err(), errNoMoreTargets)
	}
	t.line = p.lines.Number()
	if err := p.parseRequestLine(first, &t.Target); err != nil {
		return p.lines.Here(err)
	}
	if err := p.parseHeadersAndBody(&t.Target); err != nil {
		return p.lines.Here(err)
	}
	return p.lines.Err()
}

// requestLine cannot match a header, whose first word ends in a colon.
var requestLine = regexp.MustCompile(`^([A-Za-z_-]+)[ \t]+([^:\s].*?)(?:[ \t]+HTTP/\d(?:\.\d)?)?$`)

const bodyCure = "save it in a file and write @FILE right below the headers, or give -body FILE"

var errTypedBody = errors.New("a body cannot be typed into the targets; " + bodyCure)

// looksLikeBody recognises the start of JSON, of XML and of a form.
var looksLikeBody = regexp.MustCompile(`^(?:[{\[<]|[\w.%\[\]-]+=)`).MatchString

func (p *targetsParser) parseRequestLine(text string, t *vegeta.Target) error {
	if err := textfile.CheckUTF8(text); err != nil {
		return err
	}
	m := requestLine.FindStringSubmatch(text)
	switch {
	case !p.found && (text[0] == '{' || text[0] == '['):
		return errors.New("this looks like JSON; add -format json")
	case p.found && looksLikeBody(text):
		return errTypedBody
	case m == nil:
		return errors.New("expected a method and a URL, as in " + p.example() +
			"; headers and @body follow it with no blank line between")
	case p.found && !strings.Contains(m[2], "/"):
		return errors.New("expected a method and a URL; if this is a body, " + bodyCure)
	case m[1] != strings.ToUpper(m[1]):
		return fmt.Errorf("the method %q must be in upper case", m[1])
	}
	t.Method, t.URL = m[1], m[2]
	return nil
}

func (p *targetsParser) parseHeadersAndBody(t *vegeta.Target) error {
	for hasBody := false; ; {
		text, _ := p.line()
		err := textfile.CheckUTF8(text)
		switch {
		case text == "" || err != nil:
			return err
		case requestLine.MatchString(text):
			p.lines.Again()
			return nil
		case text[0] != '@':
			err = parseHeader(text, t.Header)
		case hasBody:
			err = errors.New("the target already has a body")
		default:
			hasBody = true
			t.Body, err = p.readBody(strings.TrimSpace(text[1:]))
		}
		// A lazy target must not wait for a line that may be long in coming.
		if err != nil || hasBody && p.Lazy {
			return err
		}
	}
}

func parseHeader(text string, into http.Header) error {
	name, value, hasColon := strings.Cut(text, ":")
	name = strings.TrimSpace(name)
	switch {
	case looksLikeBody(text):
		return errTypedBody
	case !hasColon || strings.HasPrefix(value, "//"):
		return errors.New("expected a header (Name: value), @body, or the next method and URL")
	}
	name, value = spelling(name), strings.TrimSpace(value)
	into[name] = append(into[name], value)
	return checkHeader(name, value)
}

// readBody takes the file's bytes as they are: a body need not be text.
func (p *targetsParser) readBody(path string) ([]byte, error) {
	if body, ok := p.bodies[path]; ok {
		return body, nil
	}
	body, err := os.ReadFile(path)
	if beside := filepath.Join(filepath.Dir(p.Name), path); errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		if body, err = os.ReadFile(beside); errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("the body file %s is neither in the working directory nor beside the targets file", path)
		}
	}
	if !p.Lazy {
		p.bodies[path] = body
	}
	return body, err
}
