package loadgen

import (
	"bufio"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"sync"
	"time"
)

// A conn carries one request at a time. It is idle again when both its writer
// and its reader are done, in whichever order: a server may answer early.
type conn struct {
	net.Conn
	raw    net.Conn // below TLS, so that closing never waits
	engine *fastEngine
	endpoint

	mu      sync.Mutex
	outcome outcome
	pending bool // outcome awaits its answer
	parties int  // of writer and reader, those not yet done
	dead    bool
}

// assign reports false if the connection turns out to be closed.
func (c *conn) assign(o *outcome) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.dead || c.SetDeadline(c.engine.deadline(o)) != nil {
		return false
	}
	c.outcome, c.pending, c.parties = *o, true, 2
	return true
}

// written leaves a failure to the reader, which may yet find an answer that
// explains it, and otherwise meets the same fate.
func (c *conn) written(err error) { c.partyDone(err == nil) }

func (c *conn) partyDone(reusable bool) {
	c.mu.Lock()
	c.parties--
	c.dead = c.dead || !reusable
	done, dead := c.parties == 0, c.dead
	c.mu.Unlock()
	switch {
	case done && dead:
		c.raw.Close()
	case done:
		c.engine.putIdle(c)
	}
}

var errClosed = errors.New("the server closed the connection without a whole answer")

func (c *conn) readAnswers() {
	e := c.engine
	defer e.forget(c)
	parser := responseParser{in: bufio.NewReader(c.Conn), maxBody: e.Client.MaxBody, keep: e.Results != nil}
	var o outcome
	for reusable := true; reusable; {
		ok, err := c.await(parser.in, &o)
		if !ok {
			return
		}
		reusable = false
		if err == nil {
			reusable, err = parser.read(&o.result, o.target.Method == http.MethodHead)
		}
		o.done = e.elapsed()
		e.noteFailure(&o, err, parser.redirected)
		closing := e.Client.NoKeepAlive || o.target.closing
		reusable = reusable && err == nil && !closing && parser.in.Buffered() == 0
		// Recording can block on the output. The connection stays out of use until
		// then, or that wait would be part of its next answer's latency.
		e.record(&o)
		c.partyDone(reusable)
		e.land()
	}
}

// noteFailure sets the error of o, if reading its answer failed or the answer is a failure.
func (e *fastEngine) noteFailure(o *outcome, err error, redirected bool) {
	switch code := int(o.result.Code); {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		o.breakOff(errClosed.Error())
	case err != nil:
		o.breakOff(err.Error())
	case redirected && e.Client.Redirects == 0:
		o.breakOff("a redirect, which the fast engine does not follow; -redirects -1 counts it as a success")
	case code < 200 || code >= 400:
		o.result.Error = statusLine(code)
	}
}

// await waits for the start of an answer, or a failure in its place, and copies
// out the request that it belongs to. If there is none the connection is dead.
func (c *conn) await(in *bufio.Reader, o *outcome) (ok bool, err error) {
	for {
		_, err = in.Peek(1)
		c.mu.Lock()
		// The deadline that passed may be that of an earlier request.
		if errors.Is(err, os.ErrDeadlineExceeded) && (!c.pending || time.Now().Before(c.engine.deadline(&c.outcome))) {
			if !c.pending {
				_ = c.SetReadDeadline(time.Time{}) // on a closed connection, Peek fails next
			}
			c.mu.Unlock()
			continue
		}
		*o, ok, c.pending = c.outcome, c.pending, false
		c.dead = c.dead || !ok
		c.mu.Unlock()
		return ok, err
	}
}
