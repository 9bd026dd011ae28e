package loadgen

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
)

// fastEngine speaks HTTP/1.1 itself. A few senders sign each request into a
// reused buffer and write it to an idle connection. Each connection has a reader
// that is always waiting, so it also notices when the server hangs up.
//
// A request is written once. If its connection dies, that is an error: the
// server may have acted on it.
type fastEngine struct {
	*run
	dialer  *dialer
	tls     *tls.Config
	flying  sync.WaitGroup
	readers sync.WaitGroup

	mu   sync.Mutex
	idle map[endpoint]*[]*conn // the most recently used last
	open map[*conn]bool
}

// checkFast names the first option that the fast engine lacks.
func (a *Attack) checkFast() error {
	lacks := func(option string) error {
		return fmt.Errorf("the fast engine does not support %s; use --engine vegeta", option)
	}
	switch c := &a.Client; {
	case c.H2C:
		return lacks("-h2c")
	case len(c.ProxyHeader) > 0:
		return lacks("-proxy-header")
	case c.Redirects > 0:
		return lacks("following -redirects")
	case c.MaxConnections > 0 && (a.Targets.lazy() ||
		slices.ContainsFunc(a.Targets.all, func(t *target) bool { return t.endpoint != a.Targets.all[0].endpoint })):
		return lacks("-max-connections with -lazy or with several hosts")
	}
	for _, t := range a.Targets.all {
		if err := a.checkNoProxy(t.endpoint); err != nil {
			return err
		}
	}
	return nil
}

func (a *Attack) checkNoProxy(e endpoint) error {
	u := &url.URL{Scheme: "http", Host: e.addr}
	if e.secure {
		u.Scheme = "https"
	}
	if proxy, _ := http.ProxyFromEnvironment(&http.Request{URL: u}); proxy != nil && a.Client.UnixSocket == "" {
		return errors.New("the fast engine does not support a proxy (HTTP_PROXY, HTTPS_PROXY); use --engine vegeta, or set NO_PROXY")
	}
	return nil
}

func runFast(r *run) {
	e := &fastEngine{
		run:    r,
		dialer: newDialer(&r.Client, r.timeout()),
		tls:    r.Client.tlsConfig(),
		idle:   map[endpoint]*[]*conn{},
		open:   map[*conn]bool{},
	}
	defer e.dialer.close()
	e.tls.NextProtos = []string{"http/1.1"}
	var senders sync.WaitGroup
	for range max(runtime.GOMAXPROCS(0)/2, 1) {
		senders.Go(func() {
			s := sender{fastEngine: e, sleeper: newSleeper()}
			defer s.sleeper.close()
			for t, ok := r.next(); ok; t, ok = r.next() {
				s.send(t)
			}
		})
	}
	senders.Wait()
	e.flying.Wait()
	e.mu.Lock()
	for c := range e.open {
		c.raw.Close()
	}
	e.mu.Unlock()
	e.readers.Wait()
}

type sender struct {
	*fastEngine
	sleeper   *sleeper
	chunked   core.Request
	outcome   outcome
	signed    core.Signed
	wire      []byte
	lastDrawn time.Duration // when waiting for a connection last drew a blank
}

// largestInline is what an idle socket takes without making the sender wait.
const largestInline = 24 << 10

func (s *sender) send(t ticket) {
	s.flying.Add(1)
	c := s.takeIdle(t.target.endpoint)
	o := &s.outcome
	*o = outcome{ticket: t, kind: s.mix.kind(t.seq)}
	began, request := s.elapsed(), &t.target.view
	if t.target.sentInChunks(&s.Client) {
		s.chunked = t.target.chunkedView()
		request = &s.chunked
	}
	if signer, key := s.mix.signer(t.seq); signer != nil {
		if err := signer.Sign(&s.signed, request, key); err != nil {
			s.fail(fmt.Errorf("%s cannot be signed: %w", t.target.source, err))
			o.sent = began
			if c != nil {
				s.putIdle(c)
			}
			s.abandon(o, err)
			return
		}
		request = &s.signed.Request
	}
	var rest net.Buffers
	s.wire, rest = s.appendRequest(s.wire[:0], t, request)
	o.sent = s.elapsed()
	o.signing, o.result.BytesOut = o.sent-began, uint64(len(request.Body))
	for c != nil && !c.assign(o) {
		c = s.popIdle(t.target.endpoint) // the server closed that one first
	}
	if c != nil && rest == nil {
		_, err := c.Write(s.wire)
		c.written(err)
		return
	}
	if len(request.Body) > 0 && rest != nil && &request.Body[0] != &t.target.Body[0] {
		rest[0] = slices.Clone(rest[0]) // the signer rewrote it, in memory that the next request reuses
	}
	go s.sendSlowly(c, *o, append(net.Buffers{slices.Clone(s.wire)}, rest...))
}

// takeIdle gives the readers a moment before it settles for a new connection.
// A sender that is catching up would otherwise outrun them, and open hundreds.
func (s *sender) takeIdle(to endpoint) *conn {
	c := s.popIdle(to)
	if c == nil && len(s.slots) > 8 && s.elapsed()-s.lastDrawn > 2*time.Millisecond && !s.Client.NoKeepAlive {
		s.sleeper.sleep(time.Microsecond)
		if c = s.popIdle(to); c == nil {
			s.lastDrawn = s.elapsed()
		}
	}
	return c
}

// appendRequest returns the start of the request and, for a large body, the rest.
func (e *fastEngine) appendRequest(wire []byte, t ticket, r *core.Request) (_ []byte, rest net.Buffers) {
	wire = append(append(append(wire, r.Method...), ' '), r.URI...)
	wire = append(append(wire, " HTTP/1.1\r\nHost: "...), t.target.host...)
	for _, h := range r.Headers {
		if !e.writesItself(h.Name) {
			wire = append(append(wire, "\r\n"...), h.Name...)
			wire = append(append(wire, ": "...), h.Value...)
		}
	}
	wire = strconv.AppendUint(append(wire, "\r\n"+seqHeader+": "...), t.seq, 10)
	if e.Name != "" {
		wire = append(append(wire, "\r\n"+nameHeader+": "...), e.Name...)
	}
	if e.Client.NoKeepAlive && !t.target.closing {
		wire = append(wire, "\r\nConnection: close"...)
	}
	end := ""
	switch method := t.target.Method; {
	case t.target.sentInChunks(&e.Client) && len(r.Body) > 0:
		wire = strconv.AppendInt(append(wire, "\r\nTransfer-Encoding: chunked\r\n\r\n"...), int64(len(r.Body)), 16)
		wire, end = append(wire, "\r\n"...), "\r\n0\r\n\r\n"
	case len(r.Body) > 0 || method == http.MethodPost || method == http.MethodPut || method == http.MethodPatch:
		wire = strconv.AppendInt(append(wire, "\r\nContent-Length: "...), int64(len(r.Body)), 10)
		fallthrough
	default:
		wire = append(wire, "\r\n\r\n"...)
	}
	if len(wire)+len(r.Body) > largestInline {
		return wire, net.Buffers{r.Body, []byte(end)}
	}
	return append(append(wire, r.Body...), end...), nil
}

func (e *fastEngine) writesItself(header []byte) bool {
	switch string(header) {
	case "Content-Length", "Transfer-Encoding":
		return true
	case nameHeader:
		return e.Name != ""
	}
	return false
}

// sendSlowly does what might block: connecting, or writing a large request.
func (e *fastEngine) sendSlowly(c *conn, o outcome, wire net.Buffers) {
	if c == nil {
		var err error
		if c, err = e.connect(&o); err != nil {
			e.abandon(&o, err)
			return
		}
	}
	_, err := wire.WriteTo(c.Conn)
	c.written(err)
}

// abandon records a request of which nothing was written.
func (e *fastEngine) abandon(o *outcome, err error) {
	o.result.Error, o.result.BytesOut, o.done = err.Error(), 0, e.elapsed()
	e.record(o)
	e.land()
}

// land frees the worker of a request that has been recorded.
func (e *fastEngine) land() {
	e.release()
	e.flying.Done()
}

// deadline returns the zero time if there is none.
func (e *fastEngine) deadline(o *outcome) time.Time {
	if e.timeout() == 0 {
		return time.Time{}
	}
	return e.began.Add(o.sent + e.timeout())
}

// connect returns a new connection, with o assigned to it.
func (e *fastEngine) connect(o *outcome) (*conn, error) {
	to, ctx := o.target.endpoint, context.Background()
	if err := e.checkNoProxy(to); err != nil {
		e.fail(err)
		return nil, err
	}
	if deadline := e.deadline(o); !deadline.IsZero() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline)
		defer cancel()
	}
	raw, err := e.dialer.dial(ctx, "tcp", to.addr)
	if err != nil {
		return nil, err
	}
	c := &conn{engine: e, Conn: raw, raw: raw, endpoint: to}
	if to.secure {
		secure, err := shakeHands(ctx, raw, to.addr, e.tls)
		if err != nil {
			return nil, err
		}
		c.Conn = secure
	}
	c.assign(o)
	e.mu.Lock()
	e.open[c] = true
	e.mu.Unlock()
	e.readers.Go(c.readAnswers)
	return c, nil
}

func (e *fastEngine) popIdle(to endpoint) (c *conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if idle := e.idle[to]; idle != nil && len(*idle) > 0 {
		c, *idle = (*idle)[len(*idle)-1], (*idle)[:len(*idle)-1]
	}
	return c
}

func (e *fastEngine) putIdle(c *conn) {
	e.mu.Lock()
	defer e.mu.Unlock()
	idle := e.idle[c.endpoint]
	if idle == nil {
		idle = new([]*conn)
		e.idle[c.endpoint] = idle
	}
	if len(*idle) < cmp.Or(e.Client.Connections, vegeta.DefaultConnections) {
		*idle = append(*idle, c)
	} else {
		c.raw.Close()
	}
}

// forget closes a connection whose reader has stopped.
func (e *fastEngine) forget(c *conn) {
	c.raw.Close()
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.open, c)
}
