package http1

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

// ErrClosed is the error of a request whose connection ended too soon.
var ErrClosed = errors.New("the server closed the connection without a whole answer")

// Terms are what a connection must know of its request.
type Terms struct {
	Deadline time.Time // for the whole answer; zero means none
	IsHead   bool      // the method is HEAD, so the answer has no body
	IsLast   bool      // the request says Connection: close
}

// A call is a request in flight.
type call[T any] struct {
	state T
	Terms
}

// A Conn carries one request at a time. It is idle again when both its writer
// and its reader are done, in whichever order: a server may answer early.
type Conn[T any] struct {
	client   *Client[T]
	endpoint dial.Endpoint
	// These two are of no use while the connection is polled, and never change after that.
	stream net.Conn
	raw    net.Conn // below TLS, so that closing never waits

	mu      sync.Mutex
	call    call[T]
	pending bool // call awaits its answer
	parties int  // of writer and reader, those not yet done
	dead    bool
	polling polling[T]
}

// start assigns a new connection its first request, and has it watched, by p if that can.
func (c *Conn[T]) start(state *T, terms Terms, p *poller[T]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	isWorthPolling := p != nil && !c.endpoint.Secure && !terms.IsLast
	if !isWorthPolling || !c.startPolling(p) {
		c.client.readers.Go(func() { c.readAnswers(nil) })
	}
	c.assign(state, terms)
}

// Assign gives the connection to a request, whose state it copies. It reports false if the
// connection turns out to be closed. Otherwise one Send or SendBuffers must follow.
func (c *Conn[T]) Assign(state *T, terms Terms) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.assign(state, terms)
}

func (c *Conn[T]) assign(state *T, terms Terms) bool {
	switch {
	case c.dead:
		return false
	case c.isPolled():
		c.setAlarm(terms.Deadline)
	case c.stream.SetDeadline(terms.Deadline) != nil:
		return false
	}
	c.call.state = *state
	c.call.Terms = terms
	c.pending = true
	c.parties = 2
	return true
}

// Send writes the request. It leaves a failure to the reader, which may yet find
// an answer that explains it, and otherwise meets the same fate.
func (c *Conn[T]) Send(wire []byte) {
	wire = c.tryWrite(wire)
	var err error
	if len(wire) > 0 {
		_, err = c.stream.Write(wire)
	}
	c.partyDone(err == nil)
}

// SendBuffers is Send for a request in several parts.
func (c *Conn[T]) SendBuffers(wire net.Buffers) {
	for len(wire) > 0 {
		wire[0] = c.tryWrite(wire[0])
		if len(wire[0]) > 0 {
			break
		}
		wire = wire[1:]
	}
	var err error
	if len(wire) > 0 {
		_, err = wire.WriteTo(c.stream)
	}
	c.partyDone(err == nil)
}

func (c *Conn[T]) partyDone(reusable bool) {
	c.mu.Lock()
	c.parties--
	c.dead = c.dead || !reusable
	done := c.parties == 0
	dead := c.dead
	c.mu.Unlock()
	switch {
	case done && dead:
		c.close()
	case done:
		c.client.PutIdle(c)
	}
}

// close leaves the clearing up to the connection's reader.
func (c *Conn[T]) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.isPolled() {
		c.handOver(nil)
	}
	c.raw.Close()
}

// deliver ends the reader's part in a request.
func (c *Conn[T]) deliver(state *T, answer *Response, err error, reusable bool) {
	receiver := c.client.receiver
	receiver.Receive(state, answer, err)
	c.partyDone(reusable)
	receiver.Finish()
}

// readAnswers runs for as long as the connection lives. It reads first what has been started on.
func (c *Conn[T]) readAnswers(started []byte) {
	defer c.client.forget(c)
	early := bytes.NewReader(started)
	p := parser{in: bufio.NewReader(io.MultiReader(early, c.stream)), keep: c.client.options.Keep}
	var current call[T]
	var answer Response
	for {
		ok, err := c.await(p.in, &current)
		if !ok {
			return
		}
		answer = Response{}
		keptAlive := false
		if err == nil {
			keptAlive, err = p.read(&answer, current.IsHead)
		}
		answer.Ended = c.client.options.Clock()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = ErrClosed
		}
		endedCleanly := err == nil && p.in.Buffered() == 0 && early.Len() == 0
		reusable := keptAlive && endedCleanly && !current.IsLast
		c.deliver(&current.state, &answer, err, reusable)
		if !reusable {
			return
		}
	}
}

// await waits for the start of an answer, or a failure in its place, and copies
// out the request that it belongs to. If there is none the connection is dead.
func (c *Conn[T]) await(in *bufio.Reader, into *call[T]) (ok bool, err error) {
	for {
		_, err = in.Peek(1)
		c.mu.Lock()
		if errors.Is(err, os.ErrDeadlineExceeded) && c.dismissOldDeadline() {
			c.mu.Unlock()
			continue
		}
		*into = c.call
		ok = c.pending
		c.pending = false
		c.dead = c.dead || !ok
		c.mu.Unlock()
		return ok, err
	}
}

// dismissOldDeadline reports whether the deadline that has passed was that of an earlier
// request, and sees to it that it does not strike again. The caller holds c.mu.
func (c *Conn[T]) dismissOldDeadline() bool {
	if c.pending {
		return time.Now().Before(c.call.Deadline)
	}
	_ = c.stream.SetReadDeadline(time.Time{}) // on a closed connection, the next read fails
	return true
}
