package process

import (
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/windows"
)

// CPUTime returns the user and system time that this process has used.
func CPUTime() time.Duration {
	var created, exited, kernel, user windows.Filetime
	self := windows.CurrentProcess()
	_ = windows.GetProcessTimes(self, &created, &exited, &kernel, &user) // our own handle is valid
	return duration(kernel) + duration(user)
}

// duration reads a Filetime that is a length of time, and not a date.
func duration(t windows.Filetime) time.Duration {
	const tick = 100 * time.Nanosecond
	ticks := int64(t.HighDateTime)<<32 | int64(t.LowDateTime)
	return time.Duration(ticks) * tick
}

// Shield keeps a terminal's Ctrl-C from reaching cmd, so that its parent can
// stop it in good order.
func Shield(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
