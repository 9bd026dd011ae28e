package process

import "golang.org/x/sys/unix"

// Emulator returns the program that is emulating this one, or "".
func Emulator() string {
	if translated, _ := unix.SysctlUint32("sysctl.proc_translated"); translated == 1 {
		return "Rosetta"
	}
	return ""
}
