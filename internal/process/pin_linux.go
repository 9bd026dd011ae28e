package process

import (
	"os"
	"os/exec"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"
)

// Cores lists the cores that this process may run on, or nil where processes
// cannot be pinned.
func Cores() (cores []int) {
	var set unix.CPUSet
	if err := unix.SchedGetaffinity(0, &set); err != nil {
		return nil
	}
	if err := unix.SchedSetaffinity(0, &set); err != nil { // a sandbox may allow only asking
		return nil
	}
	for core := 0; len(cores) < set.Count(); core++ {
		if set.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores
}

func setOf(cores []int) *unix.CPUSet {
	set := new(unix.CPUSet)
	for _, core := range cores {
		set.Set(core)
	}
	return set
}

// StartOn starts cmd on the given cores, or on any if there are none.
func StartOn(cmd *exec.Cmd, cores []int) error {
	if len(cores) == 0 {
		return cmd.Start()
	}
	// A child inherits the cores of the thread that starts it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before unix.CPUSet
	if err := unix.SchedGetaffinity(0, &before); err != nil {
		return err
	}
	if err := unix.SchedSetaffinity(0, setOf(cores)); err != nil {
		return err
	}
	defer func() { _ = unix.SchedSetaffinity(0, &before) }() // it was allowed a moment ago
	return cmd.Start()
}

// MoveTo confines this process to the given cores, and sizes Go's scheduler to
// match. It returns a function that undoes both.
func MoveTo(cores []int) (undo func()) {
	if len(cores) == 0 {
		return func() {}
	}
	before := Cores()
	procs := runtime.GOMAXPROCS(0)
	runtime.GOMAXPROCS(min(len(cores), procs))
	moveThreads(cores)
	return func() {
		moveThreads(before)
		runtime.GOMAXPROCS(procs)
	}
}

func moveThreads(cores []int) {
	for range 2 { // the second pass catches threads that the first saw being born
		threads, _ := os.ReadDir("/proc/self/task")
		for _, thread := range threads {
			if id, err := strconv.Atoi(thread.Name()); err == nil {
				_ = unix.SchedSetaffinity(id, setOf(cores)) // the thread may be gone
			}
		}
	}
}
