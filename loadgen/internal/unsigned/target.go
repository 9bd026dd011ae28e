package loadgen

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
)

// A target is a request that has been checked and taken apart once.
type target struct {
	vegeta.Target
	source string // where it was read, as the subject of a sentence
	endpoint
	host    string       // for the Host header
	view    core.Request // without Host, Content-Length and Transfer-Encoding
	chunked bool         // it asks for Transfer-Encoding: chunked
	closing bool         // it asks for Connection: close
	// notes say what of it cannot be sent as it was written. Each completes a
	// sentence that starts with source, and quotes no value.
	notes []string
}

// An endpoint is what connections can be shared by.
type endpoint struct {
	addr   string
	secure bool
}

func newTarget(raw vegeta.Target, source string) (*target, error) {
	if !httpguts.ValidHeaderFieldName(raw.Method) {
		return nil, fmt.Errorf("%q is not an HTTP method", raw.Method)
	}
	u, err := url.Parse(raw.URL)
	if err != nil {
		return nil, fmt.Errorf("the URL is not valid: %w", errors.Unwrap(err))
	}
	if u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return nil, errors.New("the URL must start with http:// or https:// and a host")
	}
	t := &target{Target: raw, source: source}
	if err := t.setHeader(raw.Header); err != nil {
		return nil, err
	}
	t.setURL(u)
	if err := t.setHost(u); err != nil {
		return nil, err
	}
	t.setView(u)
	return t, nil
}

func (t *target) note(text string) { t.notes = append(t.notes, text) }

// setURL leaves in u and t.URL what both engines can send alike.
func (t *target) setURL(u *url.URL) {
	written := *u
	if u.User != nil {
		t.moveToHeader(u.User)
		u.User = nil // and so out of the results
	}
	if u.Fragment != "" {
		t.note("has a # in its URL, and what follows it is not sent; if it should be, write %23")
	}
	// net/url would escape the decoded path instead, and so turn %2F into a slash.
	u.RawPath = escapeIf(u.RawPath, unfitForPath)
	u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")
	if *u != written {
		t.URL = u.String()
	}
}

func unfitForPath(c byte) bool {
	return c <= ' ' || c > unicode.MaxASCII || strings.IndexByte("\"<>\\^`{|}", c) >= 0
}

func escapeIf(text string, unfit func(byte) bool) string {
	var escaped []byte
	for _, c := range []byte(text) {
		if unfit(c) {
			escaped = fmt.Appendf(escaped, "%%%02X", c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}

// moveToHeader puts user:password@ where net/http would.
func (t *target) moveToHeader(user *url.Userinfo) {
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

func (t *target) setHost(u *url.URL) error {
	name, err := idna.ToASCII(u.Hostname())
	if err != nil {
		return fmt.Errorf("the URL's host is not valid: %w", err)
	}
	t.secure = u.Scheme == "https"
	usualPort := "80"
	if t.secure {
		usualPort = "443"
	}
	t.addr = net.JoinHostPort(name, cmp.Or(u.Port(), usualPort))
	t.host, err = httpguts.PunycodeHostPort(cmp.Or(t.Header.Get("Host"), u.Host))
	if err != nil || !httpguts.ValidHostHeader(t.host) {
		return errors.New("the Host header is not a host name")
	}
	return nil
}

func (t *target) setView(u *url.URL) {
	t.view = core.Request{Method: []byte(t.Method), URI: []byte(u.RequestURI()), Body: t.Body}
	for _, name := range slices.Sorted(maps.Keys(t.Header)) {
		if name == "Host" || name == "Transfer-Encoding" {
			continue
		}
		for _, value := range t.Header[name] {
			t.view.Headers = append(t.view.Headers, core.Header{Name: []byte(name), Value: []byte(value)})
		}
	}
}

// sentInChunks reports whether the target or -chunked asks for it, and there is a body.
func (t *target) sentInChunks(c *Client) bool { return (t.chunked || c.Chunked) && len(t.Body) > 0 }

var chunkedHeader = core.Header{Name: []byte("Transfer-Encoding"), Value: []byte("chunked")}

// chunkedView is how a signer must see a target that is sent in chunks.
func (t *target) chunkedView() core.Request {
	view := t.view
	view.Headers = append(slices.Clip(view.Headers), chunkedHeader)
	return view
}
