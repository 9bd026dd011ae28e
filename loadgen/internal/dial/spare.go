package dial

import (
	"context"
	"net"
	"sync"
	"time"
)

// spareLife is well under the time that servers allow for a first request.
const spareLife = 3 * time.Second

// A spareConn closes itself if nothing is ever written to it. In a burst,
// net/http opens more connections than it comes to use. A server drops those
// when their first request is overdue, and one sent at that moment would fail
// through no fault of the target. Closed from this end, nothing has been sent,
// so net/http takes another connection.
type spareConn struct {
	net.Conn
	fate sync.Once // used or closed
}

func (c *spareConn) Write(p []byte) (int, error) {
	c.fate.Do(func() {}) // from here on it is no spare
	return c.Conn.Write(p)
}

func (c *spareConn) closeIfUnused() {
	c.fate.Do(func() { _ = c.Close() })
}

// ClosingSpares makes the connections of dial close themselves if they stay unused for a few seconds.
func ClosingSpares(dial Func) Func {
	return func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := dial(ctx, network, addr)
		if err != nil {
			return nil, err
		}
		c := &spareConn{Conn: conn}
		time.AfterFunc(spareLife, c.closeIfUnused)
		return c, nil
	}
}
