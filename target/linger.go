package target

import (
	"crypto/tls"
	"io"
	"net"
	"sync/atomic"
	"time"
)

// lingerTime lets an answer reach a distant client, yet bounds what one that
// keeps sending can cost.
const lingerTime = time.Second

// Closing a socket that has unread input resets the connection, and the client
// may lose the answer that says why. A lingeringConn can first discard input
// for a moment.
type lingeringConn struct {
	*net.TCPConn
	linger atomic.Bool
}

func (c *lingeringConn) Close() error {
	if c.linger.Swap(false) {
		c.discardInput()
	}
	return c.TCPConn.Close()
}

func (c *lingeringConn) discardInput() {
	if err := c.CloseWrite(); err != nil {
		return
	}
	if err := c.SetReadDeadline(time.Now().Add(lingerTime)); err != nil {
		return
	}
	_, _ = io.Copy(io.Discard, c.TCPConn) // ends at the deadline or when the client closes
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
