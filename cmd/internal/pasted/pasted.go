// Package pasted reads HTTP requests as people paste them: from a proxy, a packet capture,
// curl -v, a browser's list of HTTP/2 headers, or a log line with \r\n spelt out.
//
// Pasting changes line ends and adds one at the end, and a signature covers the very bytes.
// So Content-Length decides what the body was. Where that does not fit, nothing is guessed.
package pasted

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/textfile"
)

// A Request is one that was found in a text.
type Request struct {
	core.Request
	// Notes say how its body was made out, where that may matter to a signature.
	Notes []string
}

// ErrNone is the error for a text in which no request begins.
var ErrNone = errors.New("no line starts an HTTP request")

// Read returns the requests of a text in UTF-8. A body, if it is not nil, is that of the only one.
func Read(text string, body []byte) (all []Request, err error) {
	text = unwrap(strings.TrimPrefix(text, textfile.ByteOrderMark))
	for {
		start := requestStart.FindStringIndex(text)
		if start == nil {
			break
		}
		var r Request
		text, err = r.read(text[start[0]:], body)
		if err != nil {
			return nil, fmt.Errorf("request %d: %w", len(all)+1, err)
		}
		all = append(all, r)
	}
	switch {
	case len(all) == 0:
		return nil, ErrNone
	case len(all) > 1 && body != nil:
		return nil, errors.New("there are several requests, and only one --body")
	}
	return all, nil
}

const (
	methodAndTarget = `([A-Z][A-Z_-]+) +((?:/|https?://)\S*|\*)`
	version         = `HTTP/\d(?:\.\d)?`
	lineStart       = `(?:^|[\r\n])`
	lineEnd         = `[ \t]*(?:[\r\n]|$)`
)

var (
	// requestLine has a version, and perhaps a log's prefix; or else it has neither.
	requestLine = regexp.MustCompile(
		`\b` + methodAndTarget + ` +` + version + lineEnd + `|` + lineStart + methodAndTarget + lineEnd)
	// headerLine also matches one of HTTP/2's own, such as :path.
	headerLine = regexp.MustCompile(`^(:?[^\s:]+) *:[ \t]*(.*?)[ \t]*$`)
	// requestStart is a request line, or the first of a list of HTTP/2's headers.
	requestStart = regexp.MustCompile(requestLine.String() + `|` + lineStart + `:(?:method|authority|path|scheme):`)
)

// cutLine takes any line end.
func cutLine(text string) (line, rest string) {
	end := strings.IndexAny(text, "\r\n")
	if end < 0 {
		return text, ""
	}
	return text[:end], textfile.SkipLineEnd(text[end:])
}

// read takes the request at the start of a text, and returns what follows it.
func (r *Request) read(text string, body []byte) (rest string, err error) {
	text = strings.TrimLeft(text, "\r\n")
	line, rest := cutLine(text)
	if m := requestLine.FindStringSubmatch(line); m != nil && !strings.HasPrefix(line, ":") {
		r.Method = []byte(m[1] + m[3]) // one of each pair is empty
		r.URI = []byte(m[2] + m[4])
		text = rest
	}
	if text, err = r.readHeaders(text); err != nil {
		return "", err
	}
	if len(r.Method) == 0 || len(r.URI) == 0 {
		return "", errors.New("it has no request line, and lacks :method or :path")
	}
	r.splitFullURL()
	if body != nil {
		r.Body = body
		if stated, found := r.header("Content-Length"); found && stated != strconv.Itoa(len(body)) {
			r.Notes = append(r.Notes, fmt.Sprintf("--body has %d bytes, and Content-Length says otherwise", len(body)))
		}
		return text, nil
	}
	return r.readBody(text)
}

func (r *Request) readHeaders(text string) (rest string, err error) {
	for text != "" {
		var line string
		line, text = cutLine(text)
		if strings.TrimSpace(line) == "" {
			break
		}
		if err := textfile.CheckUTF8(line); err != nil {
			return "", err
		}
		m := headerLine.FindStringSubmatch(line)
		if m == nil || !httpguts.ValidHeaderFieldName(strings.TrimPrefix(m[1], ":")) { // not quoted: it may be a token
			return "", fmt.Errorf("the line after header %d is no header; join a line that was wrapped, "+
				"and leave a blank one before the body", len(r.Headers))
		}
		r.addHeader(m[1], m[2])
	}
	return text, nil
}

func (r *Request) addHeader(name, value string) {
	switch name {
	case ":method":
		r.Method = []byte(value)
	case ":path":
		r.URI = []byte(value)
	case ":scheme":
		r.URLScheme = value
	case ":authority":
		r.addHeader("Host", value)
	default:
		r.Headers = append(r.Headers, core.Header{Name: []byte(name), Value: []byte(value)})
	}
}

func (r *Request) header(name string) (value string, found bool) {
	for _, h := range r.Headers {
		if strings.EqualFold(string(h.Name), name) {
			return string(h.Value), true
		}
	}
	return "", false
}

var fullURL = regexp.MustCompile(`^(https?)://([^/?]*)/?(.*)$`)

// splitFullURL makes of a request to a proxy the one that the proxy sends on.
func (r *Request) splitFullURL() {
	m := fullURL.FindStringSubmatch(string(r.URI))
	if m == nil {
		return
	}
	r.URLScheme = m[1]
	r.URI = []byte("/" + m[3])
	if _, hasHost := r.header("Host"); !hasHost {
		r.addHeader("Host", m[2])
	}
}
