package target

import (
	"crypto/tls"
	"io"
	"net"
	"sync/atomic"
	"time"
)

// Closing a socket that has unread input resets the connection, and the client
// may lose the answer that says why. A lingeringConn can first discard input
// for a moment.
type lingeringConn struct {
	*net.TCPConn
	linger atomic.Bool
}

func (c *lingeringConn) Close() error {
	if c.linger.Swap(false) && c.CloseWrite() == nil && c.SetReadDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = io.Copy(io.Discard, c.TCPConn) // ends at the deadline or when the client closes
	}
	return c.TCPConn.Close()
}

func lingerOnClose(c net.Conn) {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	if c, ok := c.(*lingeringConn); ok {
		c.linger.Store(true)
	}
}

type lingeringListener struct{ net.Listener }

func (l lingeringListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if tcp, ok := c.(*net.TCPConn); ok {
		return &lingeringConn{TCPConn: tcp}, err
	}
	return c, err
}
