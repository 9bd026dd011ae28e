package loadgen

import (
	"cmp"
	"encoding/json"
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
		p.parse = p.parseJSON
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
	lines  *textfile.Lines
	parse  func(first string, t *vegeta.Target) error
	bodies map[string][]byte // so that targets share the file that they all name
	found  bool
}

func (p *targetsParser) line() (text string, ok bool) {
	for p.lines.Next() {
		if text = strings.TrimSpace(p.lines.Text()); !strings.HasPrefix(text, "#") {
			return text, true
		}
	}
	return "", false
}

func (p *targetsParser) next() (*target, error) {
	first, ok := "", true
	for ok && first == "" {
		first, ok = p.line()
	}
	switch {
	case p.lines.Err() != nil:
		return nil, p.lines.Err()
	case !ok && !p.found:
		return nil, fmt.Errorf("%s holds no targets; write a line such as GET http://127.0.0.1:8080/", p.Name)
	case !ok:
		return nil, errNoMoreTargets
	}
	p.found = true
	start, raw := p.lines.Number(), vegeta.Target{Body: p.Body, Header: http.Header{}}
	for name, values := range p.Header {
		raw.Header[name] = values[:len(values):len(values)]
	}
	if err := cmp.Or(textfile.CheckUTF8(first), p.parse(first, &raw)); err != nil {
		return nil, p.lines.Here(err)
	}
	t, err := newTarget(raw, fmt.Sprintf("%s:%d: the target", p.Name, start))
	if err != nil {
		return nil, p.lines.At(start, err)
	}
	return t, nil
}

// requestLine cannot match a header, whose first word ends in a colon.
var requestLine = regexp.MustCompile(`^([A-Za-z_-]+)[ \t]+([^:\s].*?)(?:[ \t]+HTTP/\d(?:\.\d)?)?$`)

func (p *targetsParser) parseHTTP(first string, t *vegeta.Target) error {
	m := requestLine.FindStringSubmatch(first)
	switch {
	case strings.HasPrefix(first, "{"):
		return errors.New("this looks like JSON; add -format json")
	case m == nil:
		return errors.New("expected a method and a URL, as in GET http://127.0.0.1:8080/; headers and @body follow it with no blank line between")
	case m[1] != strings.ToUpper(m[1]):
		return fmt.Errorf("the method %q must be in upper case", m[1])
	}
	t.Method, t.URL = m[1], m[2]
	for hasBody := false; ; {
		text, _ := p.line()
		name, value, isHeader := strings.Cut(text, ":")
		switch err := textfile.CheckUTF8(text); {
		case text == "" || err != nil:
			return err
		case requestLine.MatchString(text):
			p.lines.Again()
			return nil
		case text[0] == '@' && hasBody:
			return errors.New("the target already has a body")
		case text[0] == '@':
			if t.Body, err = p.readBody(strings.TrimSpace(text[1:])); err != nil || p.Lazy {
				return err
			}
			hasBody = true
		case !isHeader || strings.HasPrefix(value, "//"):
			return errors.New("expected a header (Name: value), @body, or the next method and URL")
		default:
			name = strings.TrimSpace(name)
			t.Header[name] = append(t.Header[name], strings.TrimSpace(value))
			if _, err := cleanHeader(http.Header{name: t.Header[name]}); err != nil {
				return err
			}
		}
	}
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

func (p *targetsParser) parseJSON(text string, t *vegeta.Target) error {
	var parsed vegeta.Target
	d := json.NewDecoder(strings.NewReader(text))
	err := d.Decode(&parsed)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return fmt.Errorf("the field %s has the wrong type; a header's value is a list of strings, and the body is base64", wrong.Field)
	}
	var misspelt struct{ Headers json.RawMessage }
	switch {
	case err != nil:
		return fmt.Errorf("expected one JSON object on each line: %w", err)
	case int(d.InputOffset()) < len(text):
		return errors.New("expected one JSON object on each line, and nothing after it")
	case parsed.Method == "" || parsed.URL == "":
		return errors.New("the target needs a method and a url")
	case json.Unmarshal([]byte(text), &misspelt) == nil && misspelt.Headers != nil:
		return errors.New("the field is called header, not headers")
	}
	t.Method, t.URL = parsed.Method, parsed.URL
	if len(parsed.Body) > 0 {
		t.Body = parsed.Body
	}
	for name, values := range parsed.Header {
		t.Header[name] = append(t.Header[name], values...)
	}
	return nil
}
