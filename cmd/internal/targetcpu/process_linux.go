package targetcpu

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"
)

// tick is the unit of the times in /proc, on every architecture that Go has.
const tick = 10 * time.Millisecond

// OfProcess returns the clock of a process and all that descend from it, but for this one.
func OfProcess(pid int) (Clock, error) {
	first, err := statOf(pid)
	if err != nil {
		return nil, fmt.Errorf("there is no process %d, or it is hidden from this user", pid)
	}
	return func(context.Context) (float64, error) {
		root, err := statOf(pid)
		if err != nil || root.Starttime != first.Starttime || root.State == "Z" {
			return 0, fmt.Errorf("process %d has ended", pid)
		}
		children, err := childrenByParent()
		return usedBy(root, children).Seconds(), err
	}, nil
}

func statOf(pid int) (procfs.ProcStat, error) {
	p, err := procfs.NewProc(pid)
	if err != nil {
		return procfs.ProcStat{}, err
	}
	return p.Stat()
}

func childrenByParent() (map[int][]procfs.ProcStat, error) {
	all, err := procfs.AllProcs()
	children := map[int][]procfs.ProcStat{}
	for _, p := range all {
		if stat, err := p.Stat(); err == nil && p.PID != os.Getpid() { // or it has just ended
			children[stat.PPID] = append(children[stat.PPID], stat)
		}
	}
	return children, err
}

// usedBy includes the children that have ended, whose time their parent has taken over.
func usedBy(p procfs.ProcStat, children map[int][]procfs.ProcStat) time.Duration {
	used := ownTime(p) + time.Duration(p.CUTime+p.CSTime)*tick
	for _, child := range children[p.PID] {
		used += usedBy(child, children)
	}
	return used
}

// ownTime prefers the process's CPU clock to /proc, which would be a tick off for each of many workers.
func ownTime(p procfs.ProcStat) time.Duration {
	const kindBits, scheduled = 3, 2 // as in clock_getcpuclockid
	var now unix.Timespec
	if unix.ClockGettime(int32(^p.PID<<kindBits|scheduled), &now) != nil {
		return time.Duration(p.UTime+p.STime) * tick
	}
	return time.Duration(now.Nano())
}
