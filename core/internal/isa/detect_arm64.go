//go:build !purego

package isa

// Go requires NEON of every arm64 CPU.
func detect() []Set { return []Set{NEON} }
