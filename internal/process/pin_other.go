//go:build !linux

package process

import (
	"os/exec"
	"time"
)

// Cores returns nil: this system cannot pin a process.
func Cores() []int { return nil }

// StartOn starts cmd wherever the system likes.
func StartOn(cmd *exec.Cmd, _ []int) error { return cmd.Start() }

// MoveTo does nothing.
func MoveTo([]int) (undo func()) { return func() {} }

// BlockedTime returns zero: this system does not tell.
func BlockedTime(int) time.Duration { return 0 }
