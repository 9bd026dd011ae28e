package poll

import (
	"errors"
	"net"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Socket is a connection that the runtime does not watch, and that is read and
// written without ever waiting. It serves one goroutine at a time.
type Socket struct {
	fd            uintptr
	id            int32 // in its Set
	local, remote net.Addr
}

// Detach takes over a connection, which is then of no more use. After an error it is as it was.
func Detach(conn net.Conn) (Socket, error) {
	own, ok := conn.(syscall.Conn)
	if !ok {
		return Socket{}, errors.ErrUnsupported
	}
	raw, err := own.SyscallConn()
	if err != nil {
		return Socket{}, err
	}
	var duplicate int
	errClosed := raw.Control(func(fd uintptr) { duplicate, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0) })
	if err := errors.Join(errClosed, err); err != nil {
		return Socket{}, err
	}
	s := Socket{fd: uintptr(duplicate), local: conn.LocalAddr(), remote: conn.RemoteAddr()}
	_ = conn.Close() // the duplicate keeps it open
	return s, nil
}

// Attach undoes Detach for a socket that is in no Set. It is the only way to close one.
func (s *Socket) Attach() net.Conn {
	return &fileConn{File: os.NewFile(s.fd, "socket"), local: s.local, remote: s.remote}
}

// TryRead returns how much it could read at once. It takes a failure for nothing,
// after which a blocking Read finds the connection ended.
func (s *Socket) TryRead(p []byte) int { return s.transfer(unix.SYS_RECVFROM, p) }

// TryWrite is TryRead for writing.
func (s *Socket) TryWrite(p []byte) int { return s.transfer(unix.SYS_SENDTO, p) }

// transfer does not tell the scheduler of its call. That cannot block, and the
// scheduler would answer a slow one by waking another thread.
func (s *Socket) transfer(call uintptr, p []byte) int {
	const flags = unix.MSG_DONTWAIT | unix.MSG_NOSIGNAL
	n, _, errno := unix.RawSyscall6(call,
		s.fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), flags, 0, 0)
	if errno != 0 {
		return 0
	}
	return int(n)
}
