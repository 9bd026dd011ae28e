// Package target verifies signed requests in a server: as [Middleware] for
// net/http, or as a [Server] on fasthttp that does nothing else, to be the
// target of an attack.
//
// Both answer a refusal with 401, or 413, 431 or 400 past a limit, and
//
//	{"error":{"message":"the date is too far in the past","reason":"stale_timestamp"}}
package target

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"sync"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// Config sets up a Server.
type Config struct {
	// Verifier checks the requests, and its limits are the server's. With nil
	// every request within Limits gets 200, which shows what verification costs.
	Verifier *core.Verifier
	Limits   core.Limits
	// PlainKeys, if set, has package plain do the work, with these keys and
	// the other settings of Verifier.
	PlainKeys func(id string) (plain.Key, bool)
	Batch     Batching
	TLS       *tls.Config
	// ReadTimeout is the time a client has to send a request, and to take the
	// answer. Zero means 10 s.
	ReadTimeout time.Duration
}

const (
	idleTimeout  = 90 * time.Second
	drainTimeout = 5 * time.Second
	// headSyntax is room for what the head limit does not count: colons, line
	// ends and the protocol's name.
	headSyntax = 1 << 10
)

// A Server answers 200 to valid requests and refuses the rest.
type Server struct {
	config  Config
	limits  core.Limits
	verify  func(*exchange)
	metrics *metrics
	batcher batcher
}

// New returns a Server that is not yet listening.
func New(c Config) *Server {
	s := &Server{config: c, limits: c.Limits.OrDefault(), metrics: newMetrics()}
	if c.Verifier == nil {
		return s
	}
	s.limits, s.verify = c.Verifier.Limits.OrDefault(), s.verifyFast
	if c.PlainKeys != nil {
		s.verify = s.verifyPlain
	}
	return s
}

// Serve answers on l until ctx is done, then gives requests that are under way
// five seconds to finish. It closes l.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	timeout := cmp.Or(s.config.ReadTimeout, 10*time.Second)
	server := &fasthttp.Server{
		Handler:                      s.handle,
		ErrorHandler:                 s.handleUnreadable,
		ReadBufferSize:               s.limits.Head + headSyntax,
		MaxRequestBodySize:           s.limits.Body,
		ReadTimeout:                  timeout,
		WriteTimeout:                 timeout,
		IdleTimeout:                  idleTimeout,
		DisablePreParseMultipartForm: true, // it would rewrite the signed body
		NoDefaultServerHeader:        true,
		NoDefaultContentType:         true,
		CloseOnShutdown:              true,
		Logger:                       log.New(io.Discard, "", 0), // its lines quote requests, signatures and all
	}
	l = lingeringListener{l}
	if s.config.TLS != nil {
		l = tls.NewListener(l, s.config.TLS)
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(l) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	err := server.ShutdownWithContext(drain)
	_ = l.Close() // already closed, unless Serve had yet to begin
	if errors.Is(err, context.DeadlineExceeded) {
		err = nil
	}
	return cmp.Or(err, <-failed)
}

// An exchange is one request and what is to be answered.
type exchange struct {
	request core.Request
	answer
	// woken says that the answer is set (false), or to lead the next batch (true).
	woken chan bool
}

var exchanges = sync.Pool{New: func() any { return &exchange{woken: make(chan bool, 1)} }}

func (s *Server) handle(ctx *fasthttp.RequestCtx) {
	if s.verify == nil {
		s.metrics.unverified.Add(1)
		return
	}
	// Only the raw request line and headers are used: fasthttp's accessors
	// normalise the path and invent or merge headers.
	x := exchanges.Get().(*exchange)
	head, r := &ctx.Request.Header, &x.request
	r.Method, r.URI, r.Body = head.Method(), head.RequestURI(), ctx.Request.Body()
	r.Headers = appendHeaders(r.Headers[:0], head.RawHeaders())
	s.verify(x)
	s.metrics.count(x.scheme, x.reason)
	reply(ctx, &x.answer)
	clear(r.Headers)
	*r = core.Request{Headers: r.Headers}
	exchanges.Put(x)

	const largestKept = 256 << 10
	ctx.Request.ReleaseBody(largestKept)
}

func (s *Server) verifyFast(x *exchange) {
	if s.config.Batch.takes(&x.request, s.config.Verifier.Scheme) {
		s.verifyInBatch(x)
		return
	}
	start := s.metrics.now()
	verdict := s.config.Verifier.Verify(&x.request)
	s.metrics.observe(verdict.Scheme(), s.metrics.now()-start)
	x.set(verdict)
}

func (s *Server) verifyPlain(x *exchange) {
	start, v := s.metrics.now(), s.config.Verifier
	x.answer = answer{scheme: v.Scheme, status: fasthttp.StatusOK}
	if v.Scheme == core.Auto {
		x.scheme = core.Detect(&x.request, v.Limits)
	}
	verifier := plain.Verifier{Scheme: x.scheme, Keys: s.config.PlainKeys, Now: v.Now, Window: v.Window, Allow: v.Allow, Limits: v.Limits}
	err := verifier.Verify(plain.FromView(&x.request))
	s.metrics.observe(x.scheme, s.metrics.now()-start)
	if refusal, ok := errors.AsType[*plain.Refusal](err); ok {
		x.refuse(refusal.Status, refusal.Reason, refusal.Message)
	}
}

func reply(ctx *fasthttp.RequestCtx, a *answer) {
	if a.status == fasthttp.StatusOK {
		return
	}
	if a.status == fasthttp.StatusUnauthorized {
		ctx.Response.Header.Set("WWW-Authenticate", challenge)
	}
	ctx.SetStatusCode(a.status)
	ctx.SetContentType("application/json")
	ctx.SetBody(a.body)
}

func (s *Server) handleUnreadable(ctx *fasthttp.RequestCtx, err error) {
	var a answer
	if s.config.Verifier != nil {
		a.scheme = s.config.Verifier.Scheme
	}
	if _, ok := errors.AsType[*fasthttp.ErrSmallBuffer](err); ok {
		a.refuse(fasthttp.StatusRequestHeaderFieldsTooLarge, core.Oversized, "the URI and headers are larger than the limit")
	} else if errors.Is(err, fasthttp.ErrBodyTooLarge) {
		a.refuseLargeBody()
	} else if netErr, ok := errors.AsType[net.Error](err); ok && netErr.Timeout() {
		a.refuse(fasthttp.StatusRequestTimeout, core.MalformedRequest, "the request did not arrive in time")
	} else {
		a.refuse(fasthttp.StatusBadRequest, core.MalformedRequest, "the request is not valid HTTP/1.1")
	}
	// Clients open spare connections, and one that stays silent is no request.
	if a.status != fasthttp.StatusRequestTimeout {
		s.metrics.count(a.scheme, a.reason)
	}
	reply(ctx, &a)
	lingerOnClose(ctx.Conn())
}
