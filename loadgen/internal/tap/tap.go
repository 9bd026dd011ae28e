package loadgen

import (
	"bufio"
	"bytes"
	"context"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// A tap listens in on an invalid request's HTTP/1 connection, for two things that
// net/http keeps to itself. It drops the status of an answer whose headers are cut
// off or malformed. And it sends a GET again if a reused connection dies, although
// the target may have carried out the first and refuse only the replay.
type tap struct {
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

// withTap prepares a request for tapped connections. A valid one gets no tap.
func withTap(ctx context.Context, req *http.Request, k kind) (context.Context, *tap) {
	if strings.EqualFold(req.Header.Get("Upgrade"), "websocket") {
		ctx = context.WithValue(ctx, websocketKey{}, true)
	}
	if k == valid {
		return ctx, nil
	}
	t := new(tap)
	return context.WithValue(ctx, tapKey{}, t), t
}

func (t *tap) listenOn(conn net.Conn) {
	if c, ok := conn.(*tappedConn); ok {
		c.tap.Store(t)
	}
}

// hear reports whether the tap has room for more.
func (t *tap) hear(data []byte) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.heard = append(t.heard, data[:min(len(data), mostHeard-len(t.heard))]...)
	return len(t.heard) < mostHeard
}

// status returns the last status that was heard, up to the first final one.
func (t *tap) status() uint16 {
	t.mu.Lock()
	defer t.mu.Unlock()
	var result vegeta.Result
	parser := responseParser{in: bufio.NewReader(bytes.NewReader(t.heard))}
	_, _ = parser.read(&result, true) // the answer is known to be broken
	return result.Code
}

type tappedConn struct {
	net.Conn
	tap atomic.Pointer[tap] // of the latest invalid request, until it is full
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

// tapConnections makes the transport's HTTP/1 connections ready for taps. It cannot
// reach those inside a proxy's tunnel.
func tapConnections(t *http.Transport) {
	dial, findProxy := t.DialContext, t.Proxy
	// This is the one hook that net/http calls before each attempt and lets fail it.
	t.Proxy = func(req *http.Request) (*url.URL, error) {
		if tap, ok := req.Context().Value(tapKey{}).(*tap); ok && tap.written.Load() {
			return nil, errClosed
		}
		return findProxy(req)
	}
	t.DialContext = func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := dial(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		return &tappedConn{Conn: conn}, nil
	}
	t.DialTLSContext = func(ctx context.Context, network, addr string) (net.Conn, error) {
		raw, err := dial(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		config := t.TLSClientConfig.Clone()   // net/http has listed its protocols there
		if ctx.Value(websocketKey{}) != nil { // as net/http does: HTTP/2 has no upgrades
			config.NextProtos = nil
		}
		secure, err := shakeHands(ctx, raw, addr, config)
		if err != nil {
			return nil, err
		}
		if speaksHTTP2(secure) {
			return secure, nil
		}
		return &tappedConn{Conn: secure}, nil
	}
}
