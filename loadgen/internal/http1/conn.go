package http1

import (
	"bufio"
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
	stream   net.Conn
	raw      net.Conn // below TLS, so that closing never waits

	mu      sync.Mutex
	call    call[T]
	pending bool // call awaits its answer
	parties int  // of writer and reader, those not yet done
	dead    bool
}

// Assign gives the connection to a request, whose state it copies. It reports false if the
// connection turns out to be closed. Otherwise one Send or SendBuffers must follow.
func (c *Conn[T]) Assign(state *T, terms Terms) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.dead || c.stream.SetDeadline(terms.Deadline) != nil {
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
	_, err := c.stream.Write(wire)
	c.partyDone(err == nil)
}

// SendBuffers is Send for a request in several parts.
func (c *Conn[T]) SendBuffers(wire net.Buffers) {
	_, err := wire.WriteTo(c.stream)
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
		c.raw.Close()
	case done:
		c.client.PutIdle(c)
	}
}

// readAnswers runs for as long as the connection lives.
func (c *Conn[T]) readAnswers() {
	defer c.client.forget(c)
	receiver := c.client.receiver
	p := parser{in: bufio.NewReader(c.stream), keep: c.client.options.Keep}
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
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = ErrClosed
		}
		endedCleanly := err == nil && p.in.Buffered() == 0
		reusable := keptAlive && endedCleanly && !current.IsLast

		receiver.Receive(&current.state, &answer, err)
		c.partyDone(reusable)
		receiver.Finish()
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
