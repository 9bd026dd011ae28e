package process

import (
	"debug/pe"
	"runtime"

	"golang.org/x/sys/windows"
)

// Emulator returns the program that is emulating this one, or "".
func Emulator() string {
	var own, native uint16
	if err := windows.IsWow64Process2(windows.CurrentProcess(), &own, &native); err != nil {
		return ""
	}
	if native == pe.IMAGE_FILE_MACHINE_ARM64 && runtime.GOARCH != "arm64" {
		return "Windows on Arm"
	}
	return ""
}
