package loadgen

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/net/http/httpguts"
	"golang.org/x/net/idna"

	"github.com/sigbench/sigbench/core"
)

// Targets are the unsigned requests of an attack.
type Targets struct {
	all []*target // taken in rotation

	// Lazy targets are read one by one, and each is sent once.
	read   func() (*target, error)
	stream chan lazyTarget
}

type lazyTarget struct {
	*target
	err error
}

// NewTargets returns targets that are sent in rotation.
func NewTargets(targets ...vegeta.Target) (*Targets, error) {
	if len(targets) == 0 {
		return nil, vegeta.ErrNoTargets
	}
	all := make([]*target, len(targets))
	for i, t := range targets {
		var err error
		if all[i], err = newTarget(t, fmt.Sprint("target ", i+1)); err != nil {
			return nil, fmt.Errorf("target %d: %w", i+1, err)
		}
	}
	return &Targets{all: all}, nil
}

// List returns the targets, or none if they are lazy.
func (t *Targets) List() []vegeta.Target {
	list := make([]vegeta.Target, len(t.all))
	for i, target := range t.all {
		list[i] = target.Target
	}
	return list
}

var errNoMoreTargets = errors.New("no more targets")

// chunked returns the target as the signer must see it with -chunked, which
// leaves no Content-Length to sign.
func (t *target) chunked() core.Request {
	view := t.view
	view.Headers = append(slices.Clip(view.Headers), core.Header{Name: []byte("Transfer-Encoding"), Value: []byte("chunked")})
	return view
}

func (t *Targets) at(ctx context.Context, seq uint64) (*target, error) {
	if t.read == nil {
		return t.all[seq%uint64(len(t.all))], nil
	}
	if t.stream == nil {
		t.stream = make(chan lazyTarget, 16)
		go t.readAhead(ctx)
	}
	select {
	case next, ok := <-t.stream:
		if ok {
			return next.target, next.err
		}
	case <-ctx.Done():
	}
	return nil, errNoMoreTargets
}

// readAhead has its own goroutine, as a read from a pipe cannot be interrupted.
func (t *Targets) readAhead(ctx context.Context) {
	defer close(t.stream)
	for next := (lazyTarget{}); next.err == nil; {
		next.target, next.err = t.read()
		select {
		case t.stream <- next:
		case <-ctx.Done():
			return
		}
	}
}

// A target is a request that has been checked and taken apart once.
type target struct {
	vegeta.Target
	source string // where it was read
	endpoint
	host string       // for the Host header
	view core.Request // without Host and Content-Length
}

// An endpoint is what connections can be shared by.
type endpoint struct {
	addr   string
	secure bool
}

func newTarget(raw vegeta.Target, source string) (*target, error) {
	u, err := url.Parse(raw.URL)
	switch {
	case !httpguts.ValidHeaderFieldName(raw.Method):
		return nil, fmt.Errorf("%q is not an HTTP method", raw.Method)
	case err != nil:
		return nil, fmt.Errorf("the URL is not valid: %w", errors.Unwrap(err))
	case u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return nil, errors.New("the URL must start with http:// or https:// and a host")
	case strings.Contains(raw.URL, " "):
		return nil, errors.New("the URL holds a space; write it as %20")
	}
	t := &target{Target: raw, source: source, endpoint: endpoint{secure: u.Scheme == "https"}}
	if t.Header, err = cleanHeader(raw.Header); err != nil {
		return nil, err
	}
	// The password moves to where net/http would put it, and out of the results.
	if password, _ := u.User.Password(); u.User != nil {
		if t.Header.Get("Authorization") == "" {
			t.Header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(u.User.Username()+":"+password)))
		}
		u.User = nil
		t.URL = u.String()
	}
	name, err := idna.ToASCII(u.Hostname())
	if err != nil {
		return nil, fmt.Errorf("the URL's host is not valid: %w", err)
	}
	t.addr = net.JoinHostPort(name, cmp.Or(u.Port(), map[bool]string{false: "80", true: "443"}[t.secure]))
	if t.host, err = httpguts.PunycodeHostPort(cmp.Or(t.Header.Get("Host"), u.Host)); err != nil || !httpguts.ValidHostHeader(t.host) {
		return nil, errors.New("the Host header is not a host name")
	}
	t.view = core.Request{Method: []byte(t.Method), URI: []byte(u.RequestURI()), Body: t.Body}
	for _, name := range slices.Sorted(maps.Keys(t.Header)) {
		for _, value := range t.Header[name] {
			if name != "Host" {
				t.view.Headers = append(t.view.Headers, core.Header{Name: []byte(name), Value: []byte(value)})
			}
		}
	}
	return t, nil
}

// cleanHeader keeps the letter case of names, as vegeta does, except for those
// that net/http would otherwise overlook and send a second time.
func cleanHeader(raw http.Header) (http.Header, error) {
	header := make(http.Header, len(raw))
	for _, name := range slices.Sorted(maps.Keys(raw)) {
		if !httpguts.ValidHeaderFieldName(name) {
			return nil, errors.New("a header's name is empty, or has a space or another character that HTTP forbids")
		}
		if slices.ContainsFunc(raw[name], func(v string) bool { return !httpguts.ValidHeaderFieldValue(v) }) {
			return nil, fmt.Errorf("the header %s has a control character in its value", name)
		}
		switch canonical := http.CanonicalHeaderKey(name); canonical {
		case "Content-Length", "Transfer-Encoding": // these follow from the body
		case "Host", "User-Agent", "Accept-Encoding", "Connection", "X-Vegeta-Seq":
			header[canonical] = append(header[canonical], raw[name]...)
		default:
			header[name] = slices.Clone(raw[name])
		}
	}
	if len(slices.Compact(header["Host"])) > 1 {
		return nil, errors.New("there are two different Host headers")
	}
	return header, nil
}
