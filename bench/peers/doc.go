// Package peers measures sigbench's hashing against other libraries; run make
// peers. It is a module of its own, as it needs cgo and Intel's multi-buffer
// library (Debian: libipsec-mb-dev).
//
// Every library hashes the same messages in the way that suits it best, and each
// digest is checked against the standard library's inside the timed loop.
package peers
