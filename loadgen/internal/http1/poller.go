package http1

import (
	"bufio"
	"bytes"
	"sync"

	"github.com/sigbench/sigbench/loadgen/internal/poll"
)

// largestPolled is the size of the largest answer that a poller takes.
const largestPolled = 64 << 10

// A poller reads the answers of many connections, as long as each comes whole in
// one read and keeps its connection alive. At the first thing that is otherwise, it
// hands the connection over to a reader of its own, for good.
//
// A second goroutine brings the answers to the Receiver. That may block, and must
// not hold up the reading of the clock for other answers.
type poller[T any] struct {
	set     *poll.Set[*Conn[T]]
	arrived []byte
	source  bytes.Reader
	in      *bufio.Reader // of source
	found   []*Conn[T]    // with an answer, since the last Idle

	wake    chan struct{}
	stopped chan struct{}
	mu      sync.Mutex
	waiting []*Conn[T] // with an answer to deliver
}

// newPoller returns nil where the system has none to give.
func newPoller[T any]() *poller[T] {
	p := &poller[T]{
		arrived: make([]byte, largestPolled),
		wake:    make(chan struct{}, 1),
		stopped: make(chan struct{}),
	}
	p.in = bufio.NewReader(&p.source)
	var err error
	p.set, err = poll.NewSet[*Conn[T]](p)
	if err != nil {
		return nil
	}
	go p.deliverAll()
	return p
}

// close is for a poller whose connections have all been handed over.
func (p *poller[T]) close() {
	p.set.Close()
	close(p.wake)
	<-p.stopped
}

// Ready is part of [poll.Handler].
func (p *poller[T]) Ready(c *Conn[T], hasEnded bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.isPolled() {
		return
	}
	if hasEnded || !c.pending {
		c.dead = c.dead || !c.pending // nothing good comes unasked
		c.handOver(nil)
		return
	}
	n := c.polling.socket.TryRead(p.arrived)
	if n == len(p.arrived) || !p.parse(c, p.arrived[:n]) {
		c.handOver(bytes.Clone(p.arrived[:n]))
		return
	}
	c.pending = false
	p.found = append(p.found, c)
}

// parse reports whether data is just one answer, after which c can be used again.
func (p *poller[T]) parse(c *Conn[T], data []byte) bool {
	p.source.Reset(data)
	p.in.Reset(&p.source)
	x := &c.polling
	x.parser.in = p.in
	x.answer = Response{}
	keptAlive, err := x.parser.read(&x.answer, c.call.IsHead)
	x.answer.Ended = c.client.options.Clock()
	x.state = c.call.state
	isAll := p.in.Buffered() == 0 && p.source.Len() == 0
	return err == nil && isAll && keptAlive && !c.call.IsLast
}

// Idle is part of [poll.Handler].
func (p *poller[T]) Idle() {
	if len(p.found) == 0 {
		return
	}
	p.mu.Lock()
	p.waiting = append(p.waiting, p.found...)
	p.mu.Unlock()
	clear(p.found)
	p.found = p.found[:0]
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *poller[T]) deliverAll() {
	defer close(p.stopped)
	var batch []*Conn[T]
	for range p.wake {
		p.mu.Lock()
		batch, p.waiting = p.waiting, batch[:0]
		p.mu.Unlock()
		for _, c := range batch {
			c.deliver(&c.polling.state, &c.polling.answer, nil, true)
		}
		clear(batch)
	}
}
