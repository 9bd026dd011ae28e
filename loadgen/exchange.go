package loadgen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/dial"
	"github.com/sigbench/sigbench/loadgen/internal/glimpse"
	"github.com/sigbench/sigbench/loadgen/internal/tap"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// An exchange follows one ticket through net/http, redirects and all. It keeps
// what vegeta's result loses: the status and the bytes of an answer that breaks off.
type exchange struct {
	outcome
	ctx    context.Context // ends with -timeout
	cancel context.CancelFunc
	queue  *hostQueue // in which it holds a place, if any
	tap    *tap.Tap   // of an invalid request

	connected atomic.Bool
	status    uint16 // of the first answer
	bodyOut   uint64 // of the first request, as signed
	bodyIn    countedBody
}

type countedBody struct {
	io.ReadCloser
	n    uint64
	seen glimpse.Body
}

func (b *countedBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.n += uint64(n)
	b.seen.See(p[:n])
	return n, err
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

// RoundTrip sends a request of vegeta's client, and counts the body of its answer.
func (e *vegetaEngine) RoundTrip(req *http.Request) (*http.Response, error) {
	send := e.sendRedirected
	if req.Response == nil {
		renumber(req)
		send = e.sendFirst
	}
	x := e.exchangeOf(req)
	resp, err := send(x, req)
	if err != nil {
		return nil, err
	}
	if resp.StatusCode == http.StatusSwitchingProtocols {
		// The body is the connection itself, which no time limit would end.
		resp.Body.Close()
		resp.Body = http.NoBody
	}
	x.bodyIn = countedBody{ReadCloser: resp.Body}
	x.bodyIn.seen.Reset(e.wanted)
	x.body = &x.bodyIn.seen
	resp.Body = &x.bodyIn
	resp.Request = req // and not the signed copy
	return resp, nil
}

// sendFirst notes when signing ended and sending began.
func (e *vegetaEngine) sendFirst(x *exchange, req *http.Request) (_ *http.Response, err error) {
	if err := e.begin(x, req); err != nil {
		return nil, err
	}
	began := e.elapsed()
	own := *req.WithContext(x.ctx) // a copy, which is ours to change
	obeyHeaders(&own)
	setHost(&own, x.target.Host)
	var signed *http.Request
	if signer, key := e.mix.signer(&x.ticket); signer != nil {
		signed, err = signer.SignHTTP(&own, key)
	} else {
		signed = new(own)
	}
	if err != nil {
		return nil, fmt.Errorf("signing the request: %w", err)
	}
	x.sent = e.elapsed()
	x.signing = x.sent - began
	x.bodyOut = uint64(signed.ContentLength)
	resp, err := e.send(signed)
	if err == nil {
		x.status = uint16(resp.StatusCode)
	}
	return resp, err
}

// sendRedirected leaves it to a [core.Transport] whether the request is signed.
func (e *vegetaEngine) sendRedirected(x *exchange, req *http.Request) (*http.Response, error) {
	host, err := unsigned.HostHeader(cmp.Or(req.Host, req.URL.Host))
	if err != nil {
		return nil, err
	}
	req = req.WithContext(x.ctx)
	obeyHeaders(req)
	setHost(req, host)
	signer, key := e.mix.signer(&x.ticket)
	if signer == nil {
		return e.send(req)
	}
	signing := core.Transport{Signer: *signer, Key: key, Base: roundTripper(e.send)}
	return signing.RoundTrip(req)
}

func (e *vegetaEngine) send(signed *http.Request) (*http.Response, error) {
	e.covers.withholdUserAgent(signed)
	return e.transport.RoundTrip(signed)
}

// obeyHeaders sets the fields that net/http reads in place of two headers.
func obeyHeaders(req *http.Request) {
	req.Close = httpguts.HeaderValuesContainsToken(req.Header["Connection"], "close")
	if req.Header["Transfer-Encoding"] != nil {
		req.Header = req.Header.Clone()
		delete(req.Header, "Transfer-Encoding")
		req.TransferEncoding = []string{"chunked"}
	}
	if req.ContentLength == 0 {
		req.TransferEncoding = nil
	}
}

var errTimedOut = errors.New("context deadline exceeded: no whole answer within -timeout")

// begin waits until x may have a connection, and starts its time limit.
func (e *vegetaEngine) begin(x *exchange, req *http.Request) error {
	queue := e.queueFor(req.URL)
	if queue != nil && !e.await(queue, x) {
		x.unsent = true
		return errors.New(unsentNoConnection)
	}
	x.ctx = context.Background()
	if timeout := e.timeout(); timeout > 0 {
		x.ctx, x.cancel = context.WithTimeoutCause(x.ctx, timeout, errTimedOut)
	}
	if e.Invalid > 0 {
		x.ctx = tap.Prepare(x.ctx, req)
	}
	if x.kind != valid {
		x.ctx, x.tap = tap.Attach(x.ctx)
	}
	// A trace has a cost, so only a request that depends on it gets one.
	if queue != nil || x.tap != nil || req.ContentLength != 0 {
		x.traceConnection(queue)
	}
	return nil
}

// traceConnection has net/http tell x which connection it gets. The queue may be nil.
func (x *exchange) traceConnection(queue *hostQueue) {
	gotConn := func(got httptrace.GotConnInfo) {
		x.connected.Store(true)
		if x.tap != nil {
			x.tap.ListenOn(got.Conn)
		}
		if queue != nil && dial.SpeaksHTTP2(got.Conn) {
			queue.lift()
		}
	}
	x.ctx = httptrace.WithClientTrace(x.ctx, &httptrace.ClientTrace{GotConn: gotConn})
}

// end makes the outcome of vegeta's result, and frees what x holds.
func (x *exchange) end(result *vegeta.Result, start time.Time) {
	if x.cancel != nil {
		x.cancel()
	}
	if x.queue != nil {
		x.queue.leave()
	}
	x.done = result.End().Sub(start)
	x.result = *result
	if x.target.Template != nil {
		x.result.Error = quotedURL.ReplaceAllString(result.Error, "") // which has been filled in
	}
	x.result.BytesIn = x.bodyIn.n
	x.result.BytesOut = 0
	if x.connected.Load() {
		x.result.BytesOut = x.bodyOut
	}
	if x.sent == 0 { // it failed before it was signed
		x.sent = x.done
	}
	if x.tap != nil && x.status == 0 {
		x.status = x.tap.Status()
	}
	if x.unsent {
		x.result.Error = unsentNoConnection
	} else if result.Code == 0 {
		x.result.Code = x.status
		x.breakOff(x.result.Error)
	}
}
