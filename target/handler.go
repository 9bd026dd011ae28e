package target

import (
	"errors"
	"net"
	"sync"

	"github.com/valyala/fasthttp"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/guard"
)

// largestKeptBody bounds the buffer that is kept for the next request, so that
// one large body does not hold its memory for as long as its connection lasts.
const largestKeptBody = 256 << 10

// An exchange is one request and what is to be answered.
type exchange struct {
	request core.Request
	guard.Answer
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
	head := &ctx.Request.Header
	r := &x.request
	r.Method = head.Method()
	r.URI = head.RequestURI()
	r.Body = ctx.Request.Body()
	r.Headers = appendHeaders(r.Headers[:0], head.RawHeaders())
	r.URLScheme = "http"
	if ctx.IsTLS() {
		r.URLScheme = "https"
	}

	s.verify(x)
	if x.Reason != 0 && s.config.Verifier.Scheme == core.Auto {
		x.AdviseNaming(r)
	}
	s.metrics.count(x.Scheme, x.Reason)
	reply(ctx, &x.Answer)

	// The pool must not keep fasthttp's buffers alive.
	clear(r.Headers)
	*r = core.Request{Headers: r.Headers}
	exchanges.Put(x)
	ctx.Request.ReleaseBody(largestKeptBody)
}

func (s *Server) verifyFast(x *exchange) {
	if s.config.Batch.takes(&x.request, s.config.Verifier.Scheme) {
		s.verifyInBatch(x)
		return
	}
	start := s.metrics.now()
	verdict := s.config.Verifier.Verify(&x.request)
	s.metrics.observe(verdict.Scheme(), s.metrics.now()-start)
	x.Set(verdict)
}

func (s *Server) verifyPlain(x *exchange) {
	start := s.metrics.now()
	v := s.config.Verifier
	x.Answer = guard.Answer{Scheme: v.Scheme, Status: fasthttp.StatusOK}
	if v.Scheme == core.Auto {
		x.Scheme = core.Detect(&x.request, v.Limits)
	}
	verifier := plain.Verifier{
		Scheme: x.Scheme,
		Keys:   s.config.PlainKeys,
		Now:    v.Now,
		Window: v.Window,
		Allow:  v.Allow,
		Limits: v.Limits,

		Settings: v.Settings,
	}
	err := verifier.Verify(plain.FromView(&x.request))
	s.metrics.observe(x.Scheme, s.metrics.now()-start)
	if refusal, ok := errors.AsType[*plain.Refusal](err); ok {
		x.Refuse(refusal.Status, refusal.Reason, refusal.Message)
	}
}

func reply(ctx *fasthttp.RequestCtx, a *guard.Answer) {
	if a.Status == fasthttp.StatusOK {
		return
	}
	if a.Status == fasthttp.StatusUnauthorized {
		ctx.Response.Header.Set("WWW-Authenticate", guard.Challenge)
	}
	ctx.SetStatusCode(a.Status)
	ctx.SetContentType("application/json")
	ctx.SetBody(a.Body)
}

// handleUnreadable answers a request that fasthttp gave up on.
func (s *Server) handleUnreadable(ctx *fasthttp.RequestCtx, err error) {
	var a guard.Answer
	if s.config.Verifier != nil {
		a.Scheme = s.config.Verifier.Scheme
	}
	_, headTooLarge := errors.AsType[*fasthttp.ErrSmallBuffer](err)
	switch {
	case headTooLarge:
		a.Refuse(fasthttp.StatusRequestHeaderFieldsTooLarge, core.Oversized,
			"the URI and headers are larger than the limit")
	case errors.Is(err, fasthttp.ErrBodyTooLarge):
		a.RefuseLargeBody()
	case isTimeout(err):
		a.Refuse(fasthttp.StatusRequestTimeout, core.MalformedRequest, "the request did not arrive in time")
	default:
		a.Refuse(fasthttp.StatusBadRequest, core.MalformedRequest, "the request is not valid HTTP/1.1")
	}
	// Clients open spare connections, and one that stays silent is no request.
	if a.Status != fasthttp.StatusRequestTimeout {
		s.metrics.count(a.Scheme, a.Reason)
	}
	reply(ctx, &a)
	lingerOnClose(ctx.Conn())
}

func isTimeout(err error) bool {
	netErr, ok := errors.AsType[net.Error](err)
	return ok && netErr.Timeout()
}
