package process

import (
	"bytes"
	"os"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// BlockedTime samples a process until it ends, and returns for about how long
// none of its threads was running or ready to run.
func BlockedTime(pid int) time.Duration {
	tasks := "/proc/" + strconv.Itoa(pid) + "/task/"
	began, samples, blocked := time.Now(), 0, 0
	for ; ; samples++ {
		// Work may pass between threads while they are read, so look twice.
		running, alive := anyRunnable(tasks)
		if alive && !running {
			running, alive = anyRunnable(tasks)
		}
		if !alive {
			return time.Since(began) * time.Duration(blocked) / time.Duration(max(samples, 1))
		}
		if !running {
			blocked++
		}
		_ = unix.Nanosleep(&unix.Timespec{Nsec: 150_000}, nil) // waking early does no harm
	}
}

func anyRunnable(tasks string) (running, alive bool) {
	threads, _ := os.ReadDir(tasks)
	for _, thread := range threads {
		stat, _ := os.ReadFile(tasks + thread.Name() + "/stat")
		// The state follows the name, which is in parentheses and may hold any.
		if i := bytes.LastIndexByte(stat, ')') + 2; i > 1 && i < len(stat) {
			if stat[i] == 'R' {
				return true, true
			}
			alive = alive || stat[i] != 'Z' && stat[i] != 'X'
		}
	}
	return false, alive
}
