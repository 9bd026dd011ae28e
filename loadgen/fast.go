package loadgen

import (
	"fmt"
	"net"
	"net/http"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/dial"
	"github.com/sigbench/sigbench/loadgen/internal/http1"
	"github.com/sigbench/sigbench/loadgen/internal/sleep"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// fastEngine sends with package http1. A few senders sign each request into a reused buffer
// and write it to an idle connection. The client brings the answer to Receive.
type fastEngine struct {
	*run
	client *http1.Client[outcome]
	flying sync.WaitGroup
}

type fastConn = http1.Conn[outcome]

func runFast(r *run) {
	dialer := r.Client.newDialer(r.timeout())
	defer dialer.Close()
	e := &fastEngine{run: r}
	halfOfCores := max(runtime.GOMAXPROCS(0)/2, 1) // one half sends, and the other reads
	e.client = http1.NewClient[outcome](http1.Options{
		Dial:    dialer.Dial,
		TLS:     r.Client.tlsConfig(),
		Clock:   r.elapsed,
		Pollers: halfOfCores,
		MaxIdle: r.Client.idleConnections(),
		Keep:    http1.Keep{Content: r.Results != nil, MaxBody: r.Client.MaxBody, Wanted: []byte(r.Expect.Body)},
	}, e)
	defer e.client.Close()

	var senders sync.WaitGroup
	for range halfOfCores {
		senders.Go(e.sendAll)
	}
	senders.Wait()
	e.flying.Wait()
}

func (e *fastEngine) sendAll() {
	s := sender{fastEngine: e, sleeper: sleep.New()}
	defer s.sleeper.Close()
	for t, ok := e.next(); ok; t, ok = e.next() {
		s.send(t)
	}
}

// A sender holds the memory that one goroutine reuses for each request.
type sender struct {
	*fastEngine
	sleeper   *sleep.Sleeper
	framer    framer
	outcome   outcome
	signed    core.Signed
	wire      []byte
	lastBlank time.Duration // when waiting for a connection last drew a blank
}

// send never blocks on the network.
func (s *sender) send(t ticket) {
	s.flying.Add(1)
	c := s.takeIdle(t.target.Endpoint)
	o := &s.outcome
	*o = outcome{ticket: t, kind: s.mix.kind(t.seq)}

	began := s.elapsed()
	request, err := s.sign(&t)
	if err != nil {
		s.fail(fmt.Errorf("%s cannot be signed: %w", t.target.Source, err))
		o.sent = began
		if c != nil {
			s.client.PutIdle(c)
		}
		s.abandon(o, err)
		return
	}
	rest := s.write(&t, request)
	o.sent = s.elapsed()
	o.signing = o.sent - began
	o.result.BytesOut = uint64(len(request.Body))

	terms := s.termsOf(o)
	for c != nil && !c.Assign(o, terms) {
		c = s.client.TakeIdle(t.target.Endpoint) // the server closed that one first
	}
	if c != nil && rest == nil {
		c.Send(s.wire)
		return
	}
	go s.sendSlowly(c, *o, s.detach(rest, t.target.Body))
}

// A sender that is catching up would outrun the readers, and open hundreds of connections.
const (
	// manyInFlight is the number of requests above which an answer is likely to be waiting for its reader.
	manyInFlight = 8
	// blankPause is how long a sender does without waiting, after a wait that freed no connection.
	blankPause = 2 * time.Millisecond
)

// takeIdle gives the readers a moment before it returns nil, which means a new connection.
func (s *sender) takeIdle(to dial.Endpoint) *fastConn {
	c := s.client.TakeIdle(to)
	if c != nil || !s.worthWaiting() {
		return c
	}
	s.sleeper.Sleep(time.Microsecond)
	c = s.client.TakeIdle(to)
	if c == nil {
		s.lastBlank = s.elapsed()
	}
	return c
}

func (s *sender) worthWaiting() bool {
	return len(s.slots) > manyInFlight && s.elapsed()-s.lastBlank > blankPause && !s.Client.NoKeepAlive
}

// sign returns the request as it is to be sent. It is valid until the next call.
func (s *sender) sign(t *ticket) (*core.Request, error) {
	request := s.framer.frame(s.Attack, t.target, t.number)
	signer, key := s.mix.signer(t)
	if signer == nil {
		return request, nil
	}
	err := signer.Sign(&s.signed, request, key)
	return &s.signed.Request, err
}

// write puts the request into s.wire, and returns the rest of it if it is large.
func (s *sender) write(t *ticket, r *core.Request) (rest net.Buffers) {
	wire := http1.AppendStart(s.wire[:0], r.Method, r.URI, t.target.Host)
	for _, h := range r.Headers {
		if !isWrittenApart(h.Name) {
			wire = http1.AppendHeader(wire, h.Name, h.Value)
		}
	}
	wire = http1.AppendNumberHeader(wire, unsigned.SeqHeader, t.seq)
	if s.Name != "" {
		wire = http1.AppendHeader(wire, unsigned.NameHeader, s.Name)
	}
	if s.Client.NoKeepAlive && !t.target.Closing {
		wire = http1.AppendHeader(wire, "Connection", "close")
	}
	s.wire, rest = http1.AppendBody(wire, t.target.Method, r.Body, s.sentInChunks(t.target, r.Body))
	return rest
}

func isWrittenApart(header []byte) bool {
	switch string(header) {
	case "Host", "Content-Length", "Transfer-Encoding":
		return true
	}
	return false
}

// detach returns s.wire and rest in memory that the next request does not reuse.
// The body needs a copy only if it was filled in, or the signer rewrote it.
func (s *sender) detach(rest net.Buffers, original []byte) net.Buffers {
	hasBody := rest != nil && len(rest[0]) > 0
	if hasBody && &rest[0][0] != &original[0] {
		rest[0] = slices.Clone(rest[0])
	}
	return append(net.Buffers{slices.Clone(s.wire)}, rest...)
}

func (e *fastEngine) termsOf(o *outcome) http1.Terms {
	terms := http1.Terms{
		IsHead: o.target.Method == http.MethodHead,
		IsLast: e.Client.NoKeepAlive || o.target.Closing,
	}
	if timeout := e.timeout(); timeout > 0 {
		terms.Deadline = e.began.Add(o.sent + timeout)
	}
	return terms
}

// sendSlowly does what might block: connecting, if c is nil, or writing a large request.
func (e *fastEngine) sendSlowly(c *fastConn, o outcome, wire net.Buffers) {
	if c == nil {
		var err error
		if c, err = e.connect(&o); err != nil {
			e.abandon(&o, err)
			return
		}
	}
	c.SendBuffers(wire)
}

// connect returns a new connection, with o assigned to it.
func (e *fastEngine) connect(o *outcome) (*fastConn, error) {
	if err := e.checkNoProxy(o.target.Endpoint); err != nil { // a lazy target has not been checked
		e.fail(err)
		return nil, err
	}
	return e.client.Connect(o.target.Endpoint, o, e.termsOf(o))
}

// abandon records a request of which nothing was written.
func (e *fastEngine) abandon(o *outcome, err error) {
	o.done = e.elapsed()
	o.result.Error = err.Error()
	o.result.BytesOut = 0
	e.record(o)
	e.Finish()
}

// Receive records an answer. It is part of [http1.Receiver].
func (e *fastEngine) Receive(o *outcome, answer *http1.Response, err error) {
	o.done = answer.Ended
	o.result.Code = answer.Code
	o.result.BytesIn = answer.BodySize
	o.result.Headers = answer.Header
	o.result.Body = answer.Body
	o.body = answer.Glimpse
	switch {
	case err != nil:
		o.breakOff(err.Error())
	case answer.Redirected && e.Client.Redirects == 0 && !e.Expect.names(int(answer.Code)):
		o.breakOff("a redirect, which the fast engine does not follow; -redirects -1 counts it as a success")
	case !isSuccess(answer.Code):
		o.result.Error = http1.StatusLine(int(answer.Code))
	}
	e.record(o)
}

// Finish frees the worker of a request that has been recorded. It is part of [http1.Receiver].
func (e *fastEngine) Finish() {
	e.release()
	e.flying.Done()
}
