// Package http1 is an HTTP/1.1 client that allocates nothing for a request.
//
// The caller writes a request into a buffer of its own with the Append functions, takes a connection
// from a [Client], and sends. Nobody waits for the answer: each connection is always watched, by
// a poller or by a reader of its own, and what comes goes to a [Receiver]. So a few goroutines can keep
// thousands of requests in flight, and an idle connection that the server closes is noticed before it is used.
//
// A request is written once. If its connection dies, that is an error: the server may have acted on it.
package http1

import (
	"context"
	"crypto/tls"
	"sync"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

// A Receiver is told what became of each request, by any number of goroutines.
// T is what the caller keeps of a request while it is in flight.
type Receiver[T any] interface {
	// Receive gets the answer, or as much as came before err. It must not keep its arguments. It may
	// block: other answers are read and timed meanwhile.
	Receive(state *T, answer *Response, err error)
	// Finish follows each Receive, once the reader has let go of the connection.
	Finish()
}

// Options say how a Client connects and what it keeps.
type Options struct {
	Dial    dial.Func
	TLS     *tls.Config
	MaxIdle int // connections for each endpoint
	Keep    Keep
	Clock   func() time.Duration // for Response.Ended
	Pollers int                  // that share the connections without TLS, where the system allows
}

// A Client holds connections, for any number of goroutines.
type Client[T any] struct {
	options  Options
	receiver Receiver[T]
	readers  sync.WaitGroup
	pollers  []*poller[T]

	mu     sync.Mutex
	idle   map[dial.Endpoint]*[]*Conn[T] // the most recently used last
	open   map[*Conn[T]]bool
	opened int // in all
}

// NewClient returns a Client, which must be closed.
func NewClient[T any](options Options, receiver Receiver[T]) *Client[T] {
	options.TLS = options.TLS.Clone()
	options.TLS.NextProtos = []string{"http/1.1"}
	cl := &Client[T]{
		options:  options,
		receiver: receiver,
		idle:     map[dial.Endpoint]*[]*Conn[T]{},
		open:     map[*Conn[T]]bool{},
	}
	for range options.Pollers {
		if p := newPoller[T](); p != nil {
			cl.pollers = append(cl.pollers, p)
		}
	}
	return cl
}

// Connect returns a new connection, with a request assigned to it as by [Conn.Assign].
func (cl *Client[T]) Connect(to dial.Endpoint, state *T, terms Terms) (*Conn[T], error) {
	ctx := context.Background()
	if !terms.Deadline.IsZero() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, terms.Deadline)
		defer cancel()
	}
	raw, err := cl.options.Dial(ctx, "tcp", to.Addr)
	if err != nil {
		return nil, err
	}
	c := &Conn[T]{client: cl, endpoint: to, stream: raw, raw: raw}
	if to.Secure {
		secure, err := dial.ShakeHands(ctx, raw, to.Addr, cl.options.TLS)
		if err != nil {
			return nil, err
		}
		c.stream = secure
	}
	c.start(state, terms, cl.enrol(c))
	return c, nil
}

// enrol returns the poller whose turn it is, or nil if there is none.
func (cl *Client[T]) enrol(c *Conn[T]) *poller[T] {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	cl.open[c] = true
	cl.opened++
	if len(cl.pollers) == 0 {
		return nil
	}
	return cl.pollers[cl.opened%len(cl.pollers)]
}

// TakeIdle returns the connection that was used last, or nil if none is idle.
func (cl *Client[T]) TakeIdle(to dial.Endpoint) *Conn[T] {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	idle := cl.idle[to]
	if idle == nil || len(*idle) == 0 {
		return nil
	}
	last := len(*idle) - 1
	c := (*idle)[last]
	*idle = (*idle)[:last]
	return c
}

// PutIdle takes back a connection that has no request assigned to it.
func (cl *Client[T]) PutIdle(c *Conn[T]) {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	idle := cl.idle[c.endpoint]
	if idle == nil {
		idle = new([]*Conn[T])
		cl.idle[c.endpoint] = idle
	}
	if len(*idle) < cl.options.MaxIdle {
		*idle = append(*idle, c)
	} else {
		c.close()
	}
}

// forget closes a connection whose reader has stopped.
func (cl *Client[T]) forget(c *Conn[T]) {
	c.raw.Close()
	cl.mu.Lock()
	defer cl.mu.Unlock()
	delete(cl.open, c)
}

// Close closes every connection and waits for their readers.
func (cl *Client[T]) Close() {
	cl.mu.Lock()
	for c := range cl.open {
		c.close()
	}
	cl.mu.Unlock()
	cl.readers.Wait()
	for _, p := range cl.pollers {
		p.close()
	}
}
