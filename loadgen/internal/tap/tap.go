// Package tap listens in on net/http's HTTP/1 connections, for two things that it keeps to itself.
//
// It drops the status of an answer whose headers are cut off or malformed. And it sends a GET again if
// a reused connection dies, although the target may have carried out the first and refuse only the
// replay. Either could hide that a target accepted a forged request.
//
// [Install] prepares a transport, and [Prepare] each of its requests. A request that is to be
// tapped gets a [Tap] from [Attach], and calls [Tap.ListenOn] when it has its connection.
package tap

import (
	"context"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
	"github.com/sigbench/sigbench/loadgen/internal/http1"
)

// A Tap hears the start of the answer to one request, and keeps that request from being sent twice.
type Tap struct {
	written atomic.Bool

	mu    sync.Mutex
	heard []byte
}

// mostHeard is room for a status line after any usual interim answers.
const mostHeard = 16 << 10

// Keys of a request's context.
type (
	tapKey       struct{}
	websocketKey struct{}
)

// Prepare returns the context for a request through a transport that has had [Install].
func Prepare(ctx context.Context, req *http.Request) context.Context {
	if strings.EqualFold(req.Header.Get("Upgrade"), "websocket") {
		return context.WithValue(ctx, websocketKey{}, true)
	}
	return ctx
}

// Attach adds a tap to a request's context.
func Attach(ctx context.Context) (context.Context, *Tap) {
	t := new(Tap)
	return context.WithValue(ctx, tapKey{}, t), t
}

// ListenOn does nothing if conn cannot be tapped.
func (t *Tap) ListenOn(conn net.Conn) {
	if c, ok := conn.(*tappedConn); ok {
		c.tap.Store(t)
	}
}

// hear reports whether the tap has room for more.
func (t *Tap) hear(data []byte) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	fits := min(len(data), mostHeard-len(t.heard))
	t.heard = append(t.heard, data[:fits]...)
	return len(t.heard) < mostHeard
}

// Status returns the last status that was heard, up to the first final one.
func (t *Tap) Status() uint16 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return http1.StatusOf(t.heard)
}

type tappedConn struct {
	net.Conn
	tap atomic.Pointer[Tap] // of the latest tapped request, until it is full
}

func (c *tappedConn) Write(p []byte) (int, error) {
	t := c.tap.Load()
	n, err := c.Conn.Write(p)
	if t != nil && n > 0 {
		t.written.Store(true)
	}
	return n, err
}

func (c *tappedConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if t := c.tap.Load(); t != nil && !t.hear(p[:n]) {
		c.tap.CompareAndSwap(t, nil)
	}
	return n, err
}

// Install makes the transport's HTTP/1 connections ready for taps. It cannot
// reach those inside a proxy's tunnel.
func Install(t *http.Transport) {
	connect := t.DialContext
	t.DialContext = dialPlain(connect)
	t.DialTLSContext = dialTLS(connect, t)
	// This is the one hook that net/http calls before each attempt and lets fail it.
	t.Proxy = refuseRepeats(t.Proxy)
}

type proxyFunc = func(*http.Request) (*url.URL, error)

func refuseRepeats(findProxy proxyFunc) proxyFunc {
	return func(req *http.Request) (*url.URL, error) {
		if t, ok := req.Context().Value(tapKey{}).(*Tap); ok && t.written.Load() {
			return nil, http1.ErrClosed
		}
		return findProxy(req)
	}
}

func dialPlain(connect dial.Func) dial.Func {
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := connect(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		return &tappedConn{Conn: conn}, nil
	}
}

// dialTLS shakes hands in place of the transport, so that the tap lies above TLS.
func dialTLS(connect dial.Func, t *http.Transport) dial.Func {
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		raw, err := connect(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		config := t.TLSClientConfig.Clone()   // net/http has listed its protocols there
		if ctx.Value(websocketKey{}) != nil { // as net/http does: HTTP/2 has no upgrades
			config.NextProtos = nil
		}
		secure, err := dial.ShakeHands(ctx, raw, addr, config)
		if err != nil {
			return nil, err
		}
		if dial.SpeaksHTTP2(secure) {
			return secure, nil
		}
		return &tappedConn{Conn: secure}, nil
	}
}
