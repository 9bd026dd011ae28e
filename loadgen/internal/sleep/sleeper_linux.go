package loadgen

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// A sleeper waits on a timerfd. An idle Go process on Linux wakes from
// time.Sleep in whole milliseconds, which would add as much to every latency.
type sleeper struct {
	fd    int
	timer *os.File // nil if the kernel refused
	ticks [8]byte
}

func newSleeper() *sleeper {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return &sleeper{}
	}
	return &sleeper{fd: fd, timer: os.NewFile(uintptr(fd), "timerfd")}
}

// shortestSleep lets a high rate go out a few requests at a time, so that waking
// does not cost more than sending.
const shortestSleep = 100 * time.Microsecond

func (s *sleeper) sleep(d time.Duration) {
	spec := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(max(d, shortestSleep)))}
	if s.timer != nil && unix.TimerfdSettime(s.fd, 0, &spec, nil) == nil {
		if _, err := s.timer.Read(s.ticks[:]); err == nil {
			return
		}
	}
	time.Sleep(d)
}

func (s *sleeper) close() {
	if s.timer != nil {
		_ = s.timer.Close() // nothing was written
	}
}
