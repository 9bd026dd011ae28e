package sleep

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// A Sleeper waits on a timerfd. It serves one goroutine at a time.
type Sleeper struct {
	fd    int
	timer *os.File // nil if the kernel refused
	ticks [8]byte
}

// New returns a Sleeper, which must be closed.
func New() *Sleeper {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return &Sleeper{}
	}
	return &Sleeper{fd: fd, timer: os.NewFile(uintptr(fd), "timerfd")}
}

// shortestSleep lets a high rate go out a few requests at a time, so that waking
// does not cost more than sending.
const shortestSleep = 100 * time.Microsecond

// Sleep waits for at least d.
func (s *Sleeper) Sleep(d time.Duration) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(d, shortestSleep)))}
	if s.timer != nil && unix.TimerfdSettime(s.fd, 0, &spec, nil) == nil {
		if _, err := s.timer.Read(s.ticks[:]); err == nil {
			return
		}
	}
	time.Sleep(d)
}

// Close frees the timer.
func (s *Sleeper) Close() {
	if s.timer != nil {
		_ = s.timer.Close() // nothing was written
	}
}
