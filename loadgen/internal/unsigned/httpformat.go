package unsigned

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/textfile"
)

// line passes over comments.
func (r *Reader) line() (text string, ok bool) {
	for r.lines.Next() {
		text = strings.TrimSpace(r.lines.Text())
		if !strings.HasPrefix(text, "#") {
			return text, true
		}
	}
	return "", false
}

// parseHTTP reads the next target in vegeta's http format.
func (r *Reader) parseHTTP(t *writtenTarget) error {
	first, ok := r.line()
	for ok && first == "" {
		first, ok = r.line()
	}
	if !ok {
		return cmp.Or(r.lines.Err(), ErrNoMore)
	}
	t.line = r.lines.Number()
	if err := r.parseRequestLine(first, &t.Target); err != nil {
		return r.lines.Here(err)
	}
	if err := r.parseHeadersAndBody(&t.Target); err != nil {
		return r.lines.Here(err)
	}
	return r.lines.Err()
}

// requestLine cannot match a header, whose first word ends in a colon.
var requestLine = regexp.MustCompile(`^([A-Za-z_-]+)[ \t]+([^:\s].*?)(?:[ \t]+HTTP/\d(?:\.\d)?)?$`)

const bodyCure = "save it in a file and write @FILE right below the headers, or give -body FILE"

var errTypedBody = errors.New("a body cannot be typed into the targets; " + bodyCure)

// looksLikeBody recognises the start of JSON, of XML and of a form.
var looksLikeBody = regexp.MustCompile(`^(?:[{\[<]|[\w.%\[\]-]+=)`).MatchString

func (r *Reader) parseRequestLine(text string, t *vegeta.Target) error {
	if err := textfile.CheckUTF8(text); err != nil {
		return err
	}
	m := requestLine.FindStringSubmatch(text)
	switch {
	case !r.found && (text[0] == '{' || text[0] == '['):
		return errors.New("this looks like JSON; add -format json")
	case r.found && looksLikeBody(text):
		return errTypedBody
	case m == nil:
		return errors.New("expected a method and a URL, as in " + r.example() +
			"; headers and @body follow it with no blank line between")
	}
	method, url := m[1], m[2]
	switch {
	case r.found && !strings.Contains(url, "/"):
		return errors.New("expected a method and a URL; if this is a body, " + bodyCure)
	case method != strings.ToUpper(method):
		return fmt.Errorf("the method %q must be in upper case", method)
	}
	t.Method, t.URL = method, url
	return nil
}

func (r *Reader) parseHeadersAndBody(t *vegeta.Target) error {
	hasBody := false
	for {
		text, _ := r.line()
		err := textfile.CheckUTF8(text)
		switch {
		case text == "" || err != nil:
			return err
		case requestLine.MatchString(text):
			r.lines.Again()
			return nil
		case text[0] != '@':
			err = parseHeader(text, t.Header)
		case hasBody:
			err = errors.New("the target already has a body")
		default:
			hasBody = true
			t.Body, err = r.readBody(strings.TrimSpace(text[1:]))
		}
		// A lazy target must not wait for a line that may be long in coming.
		if err != nil || hasBody && r.file.Lazy {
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
	name = spelling(name)
	value = strings.TrimSpace(value)
	into[name] = append(into[name], value)
	return checkHeader(name, value)
}

// readBody takes the file's bytes as they are: a body need not be text.
func (r *Reader) readBody(path string) ([]byte, error) {
	if body, ok := r.bodies[path]; ok {
		return body, nil
	}
	body, err := r.findBody(path)
	if err != nil {
		return nil, err
	}
	if !r.file.Lazy {
		r.bodies[path] = body
	}
	return body, nil
}

// findBody looks in the working directory, and then beside the targets file.
func (r *Reader) findBody(path string) ([]byte, error) {
	body, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) || filepath.IsAbs(path) {
		return body, err
	}
	beside := filepath.Join(filepath.Dir(r.file.Name), path)
	body, err = os.ReadFile(beside)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf(
			"the body file %s is neither in the working directory nor beside the targets file", path)
	}
	return body, err
}
