package poll

import (
	"errors"
	"os"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Set is an epoll instance, on which a goroutine waits as on any other file.
type Set[T any] struct {
	file    *os.File
	fd      int // valid until Close
	handler Handler[T]
	running sync.WaitGroup

	mu     sync.Mutex
	owners map[int32]T
	lastID int32
}

// NewSet starts a Set, which must be closed after all its sockets have been removed.
func NewSet[T any](handler Handler[T]) (*Set[T], error) {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, err
	}
	errMode := unix.SetNonblock(fd, true) // which has the runtime watch it
	s := &Set[T]{file: os.NewFile(uintptr(fd), "epoll"), fd: fd, handler: handler, owners: map[int32]T{}}
	errWatch := s.file.SetDeadline(time.Time{}) // fails unless it does
	raw, errRaw := s.file.SyscallConn()
	if err := errors.Join(errMode, errWatch, errRaw); err != nil {
		return nil, errors.Join(err, s.file.Close())
	}
	s.running.Go(func() { s.run(raw) })
	return s, nil
}

// Close waits until the handler has been called for the last time.
func (s *Set[T]) Close() {
	_ = s.file.Close() // nothing was written
	s.running.Wait()
}

// run stays in one Read until the file is closed. A new Read would forget a wake-up
// that had come since the last look.
func (s *Set[T]) run(raw syscall.RawConn) {
	const eventsAtOnce = 128
	events := make([]unix.EpollEvent, eventsAtOnce)
	_ = raw.Read(func(uintptr) (done bool) {
		for hasMore := true; hasMore; {
			hasMore = s.dispatch(events)
		}
		return false
	})
}

// dispatch hands out the events that there are now, as far as they fit.
func (s *Set[T]) dispatch(events []unix.EpollEvent) (hasMore bool) {
	const ended = unix.EPOLLRDHUP | unix.EPOLLHUP | unix.EPOLLERR
	n, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT,
		uintptr(s.fd), uintptr(unsafe.Pointer(&events[0])), uintptr(len(events)), 0, 0, 0)
	if errno == unix.EINTR {
		return true
	}
	if errno != 0 { // all the others mean a wrong argument
		panic("poll: " + errno.Error())
	}
	for _, event := range events[:n] {
		if owner, isMember := s.ownerOf(event.Fd); isMember {
			s.handler.Ready(owner, event.Events&ended != 0)
		}
	}
	s.handler.Idle()
	return int(n) == len(events)
}

func (s *Set[T]) ownerOf(id int32) (owner T, isMember bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	owner, isMember = s.owners[id]
	return owner, isMember
}

// Add has the handler told of a socket. Its events carry a number of their own, since
// a descriptor may be another socket's by the time that one is handled.
func (s *Set[T]) Add(socket *Socket, owner T) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for isTaken := true; isTaken; {
		s.lastID++
		_, isTaken = s.owners[s.lastID]
	}
	socket.id = s.lastID
	if err := s.change(unix.EPOLL_CTL_ADD, socket); err != nil {
		return err
	}
	s.owners[socket.id] = owner
	return nil
}

// Remove ends that, but for a call of Ready that is already on its way.
func (s *Set[T]) Remove(socket *Socket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.owners, socket.id)
	_ = s.change(unix.EPOLL_CTL_DEL, socket) // fails only for one that is no member
}

func (s *Set[T]) change(operation int, socket *Socket) error {
	event := unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLRDHUP, Fd: socket.id}
	return unix.EpollCtl(s.fd, operation, int(socket.fd), &event)
}
