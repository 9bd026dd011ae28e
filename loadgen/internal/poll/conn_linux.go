package poll

import (
	"errors"
	"net"
	"os"
)

// A fileConn is a socket that the runtime watches again. net.FileConn would need
// another descriptor, which a busy generator may not have.
type fileConn struct {
	*os.File
	local, remote net.Addr
}

func (c *fileConn) LocalAddr() net.Addr  { return c.local }
func (c *fileConn) RemoteAddr() net.Addr { return c.remote }

func (c *fileConn) Read(p []byte) (int, error) {
	n, err := c.File.Read(p)
	return n, c.reworded(err)
}

func (c *fileConn) Write(p []byte) (int, error) {
	n, err := c.File.Write(p)
	return n, c.reworded(err)
}

// reworded returns the error that package net gives for the same cause.
func (c *fileConn) reworded(err error) error {
	failed, ok := errors.AsType[*os.PathError](err)
	if !ok {
		return err
	}
	cause := failed.Err
	switch {
	case errors.Is(cause, os.ErrClosed):
		cause = net.ErrClosed
	case !errors.Is(cause, os.ErrDeadlineExceeded):
		cause = os.NewSyscallError(failed.Op, cause)
	}
	return &net.OpError{Op: failed.Op, Net: c.local.Network(), Source: c.local, Addr: c.remote, Err: cause}
}
