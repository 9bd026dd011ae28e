//go:build !darwin && !windows

package process

import (
	"os"
	"path/filepath"
	"strings"
)

// Emulator returns the program that is emulating this one, or "". QEMU disguises
// /proc/self/exe, but not the same link of a thread.
func Emulator() string {
	path, _ := os.Readlink("/proc/thread-self/exe")
	for _, known := range []string{"qemu-", "rosetta", "box64", "FEX"} {
		if strings.Contains(filepath.Base(path), known) {
			return path
		}
	}
	return ""
}
