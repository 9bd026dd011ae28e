package http1

import (
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/poll"
)

// polling is what a connection needs while a poller reads for it.
type polling[T any] struct {
	poller *poller[T]  // nil once the connection has a reader of its own
	socket poll.Socket // is used under the connection's lock, and only while there is a poller
	// alarm stands in for the connection's deadline. It is left set for an earlier
	// request's, which spares most requests the work of moving a timer.
	alarm    *time.Timer
	isWaking bool // the alarm is set

	// The last answer, until it has been delivered.
	parser parser
	answer Response
	state  T
}

// startPolling reports whether p has taken the connection. The caller holds c.mu.
func (c *Conn[T]) startPolling(p *poller[T]) bool {
	socket, err := poll.Detach(c.raw)
	if err != nil {
		return false
	}
	if p.set.Add(&socket, c) != nil {
		c.attach(&socket)
		return false
	}
	c.polling = polling[T]{poller: p, socket: socket, parser: parser{keep: c.client.options.Keep}}
	return true
}

func (c *Conn[T]) attach(socket *poll.Socket) {
	c.raw = socket.Attach()
	c.stream = c.raw
}

func (c *Conn[T]) isPolled() bool { return c.polling.poller != nil }

// tryWrite returns the part of wire that is left for the connection's stream. If there
// is any, a polled connection is handed over.
func (c *Conn[T]) tryWrite(wire []byte) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.isPolled() || len(wire) == 0 {
		return wire
	}
	if len(wire) <= largestInline { // copying more could keep the poller waiting for the lock
		wire = wire[c.polling.socket.TryWrite(wire):]
	}
	if len(wire) > 0 {
		c.handOver(nil)
	}
	return wire
}

// setAlarm sees to it that the alarm rings by the deadline, given that all requests
// have the same time limit. The caller holds c.mu.
func (c *Conn[T]) setAlarm(deadline time.Time) {
	x := &c.polling
	if x.isWaking || deadline.IsZero() {
		return
	}
	x.isWaking = true
	x.alarm = time.AfterFunc(time.Until(deadline), c.ring)
}

// ring leaves a request that is overdue to a reader, who finds its deadline passed.
func (c *Conn[T]) ring() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.polling.isWaking = false
	switch deadline := c.call.Deadline; {
	case !c.isPolled() || c.parties == 0:
	case deadline.IsZero() || time.Now().Before(deadline):
		c.setAlarm(deadline)
	default:
		c.handOver(nil)
	}
}

// handOver gives a polled connection a reader of its own, who starts with what
// the poller has read of an answer. The caller holds c.mu.
func (c *Conn[T]) handOver(started []byte) {
	x := &c.polling
	x.poller.set.Remove(&x.socket)
	x.poller = nil
	c.attach(&x.socket)
	if x.alarm != nil {
		x.alarm.Stop()
	}
	_ = c.stream.SetDeadline(c.call.Deadline) // it is open
	c.client.readers.Go(func() { c.readAnswers(started) })
}
