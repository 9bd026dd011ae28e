// Package peers measures sigbench's hashing against other libraries; run make
// peers. It is a module of its own, as it needs cgo and Intel's multi-buffer
// library (Debian: libipsec-mb-dev).
package peers
