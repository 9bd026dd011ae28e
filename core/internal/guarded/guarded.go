//go:build unix

// Package guarded gives tests memory whose neighbours fault when touched.
//
// Assembly has no bounds checks, and a vector load that runs a few bytes past a
// slice nearly always goes unnoticed. With the input at either end of a [Page],
// it crashes the test.
package guarded

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// Page returns a page of memory between two that cannot be read.
func Page(t *testing.T) []byte {
	t.Helper()
	size := os.Getpagesize()
	all, err := unix.Mmap(-1, 0, 3*size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	page := all[size : 2*size : 2*size]
	if err := unix.Mprotect(page, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return page
}
