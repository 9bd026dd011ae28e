// Package unsigned reads and checks the requests of an attack, as they are before signing.
//
// Both engines must send the same thing for the same target, and neither has time to look at it again
// for each request. So [NewTarget] settles everything once: it refuses what cannot be sent, rewrites what
// net/http would treat differently, and notes each change for the user. A [Reader] takes targets from a
// file in either of vegeta's formats, with errors that name the line and the cure.
package unsigned

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"
	"unicode"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/net/http/httpguts"
	"golang.org/x/net/idna"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/dial"
	"github.com/sigbench/sigbench/loadgen/internal/template"
)

// A Target is a request that has been checked and taken apart once.
type Target struct {
	vegeta.Target
	Source   string // where it was read, as the subject of a sentence
	Endpoint dial.Endpoint
	Origin   string       // the URL up to its path
	Host     string       // for the Host header
	View     core.Request // whose Headers lack Host, Content-Length and Transfer-Encoding
	Chunked  bool         // it asks for Transfer-Encoding: chunked
	Closing  bool         // it asks for Connection: close
	// Notes say what of it cannot be sent as it was written. Each completes a
	// sentence that starts with Source, and quotes no value.
	Notes []string

	Name   string  // as the user has given it, if at all
	Weight float64 // zero if none was given
	Route  string  // its Name, or else its method and path
	// Template is nil unless there are placeholders. View is then only what that fills.
	Template *template.Request
}

// NewTarget returns an error if raw cannot be sent.
func NewTarget(raw vegeta.Target, source string) (*Target, error) {
	if !httpguts.ValidHeaderFieldName(raw.Method) {
		return nil, fmt.Errorf("%q is not an HTTP method", raw.Method)
	}
	u, err := url.Parse(raw.URL)
	if err != nil {
		return nil, fmt.Errorf("the URL is not valid: %w", errors.Unwrap(err))
	}
	isHTTP := u.Scheme == "http" || u.Scheme == "https"
	if !isHTTP || u.Hostname() == "" {
		return nil, errors.New("the URL must start with http:// or https:// and a host")
	}
	t := &Target{Target: raw, Source: source}
	if err := t.setHeader(raw.Header); err != nil {
		return nil, err
	}
	t.setURL(u)
	if err := t.setHost(u); err != nil {
		return nil, err
	}
	t.setView(u)
	t.Origin = u.Scheme + "://" + (&url.URL{Host: u.Host}).String()[len("//"):]
	t.Route = RouteOf(t.Method, t.URL)
	return t, nil
}

// RouteOf returns a method and the path of a URL as it is written.
func RouteOf(method, url string) string {
	if _, rest, hasScheme := strings.Cut(url, "://"); hasScheme {
		url = rest
	}
	url, _, _ = strings.Cut(url, "#")
	url, _, _ = strings.Cut(url, "?")
	_, path, _ := strings.Cut(url, "/")
	return method + " /" + path
}

func (t *Target) note(text string) { t.Notes = append(t.Notes, text) }

// setURL leaves in u and t.URL what both engines can send alike.
func (t *Target) setURL(u *url.URL) {
	written := *u
	if u.User != nil {
		t.moveToHeader(u.User)
		u.User = nil // and so out of the results
	}
	if u.Fragment != "" {
		t.note("has a # in its URL, and what follows it is not sent; if it should be, write %23")
	}
	// net/url would escape the decoded path instead, and so turn %2F into a slash.
	u.RawPath = escapePath(u.RawPath)
	u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")
	if *u != written {
		t.URL = u.String()
	}
}

func unfitForPath(c byte) bool {
	return c <= ' ' || c > unicode.MaxASCII || strings.IndexByte("\"<>\\^`{|}", c) >= 0
}

// escapePath leaves the escapes that text already has.
func escapePath(text string) string {
	var escaped []byte
	for _, c := range []byte(text) {
		if unfitForPath(c) {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}

// moveToHeader puts user:password@ where net/http would.
func (t *Target) moveToHeader(user *url.Userinfo) {
	for name := range t.Header {
		if strings.EqualFold(name, "Authorization") {
			t.note("has an Authorization header, which is sent in place of the user:password@ in its URL")
			return
		}
	}
	password, _ := user.Password()
	pair := []byte(user.Username() + ":" + password)
	t.Header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString(pair))
}

func (t *Target) setHost(u *url.URL) error {
	name, err := idna.ToASCII(u.Hostname())
	if err != nil {
		return fmt.Errorf("the URL's host is not valid: %w", err)
	}
	t.Endpoint.Secure = u.Scheme == "https"
	usualPort := "80"
	if t.Endpoint.Secure {
		usualPort = "443"
	}
	t.Endpoint.Addr = net.JoinHostPort(name, cmp.Or(u.Port(), usualPort))
	t.Host, err = HostHeader(cmp.Or(t.Header.Get("Host"), u.Host))
	return err
}

// HostHeader returns a host and port as they are sent: in punycode, and without an
// empty port or the zone of an IPv6 address, which means nothing to the server.
func HostHeader(written string) (string, error) {
	host, err := httpguts.PunycodeHostPort(strings.TrimSuffix(written, ":"))
	if err != nil || !httpguts.ValidHostHeader(host) {
		return "", errors.New("the Host header is not a host name")
	}
	zone := strings.IndexByte(host, '%')
	end := strings.LastIndexByte(host, ']')
	if 0 <= zone && zone < end {
		host = host[:zone] + host[end:]
	}
	return host, nil
}

func (t *Target) setView(u *url.URL) {
	t.View = core.Request{
		Method:    []byte(t.Method),
		URI:       []byte(u.RequestURI()),
		Body:      t.Body,
		Host:      []byte(t.Host),
		URLScheme: u.Scheme,
	}
	for _, name := range slices.Sorted(maps.Keys(t.Header)) {
		if name == "Host" || name == "Transfer-Encoding" {
			continue
		}
		for _, value := range t.Header[name] {
			t.View.Headers = append(t.View.Headers, core.Header{Name: []byte(name), Value: []byte(value)})
		}
	}
}
