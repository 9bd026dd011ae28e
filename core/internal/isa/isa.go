// Package isa holds the process's choice of vector instructions.
package isa

import (
	"sync/atomic"
)

// A Set is a vector instruction set. On one architecture a later Set includes
// the earlier ones.
type Set int32

// The instruction sets.
const (
	Generic Set = iota
	NEON
	AVX2
	AVX512
)

func (s Set) String() string { return [...]string{"generic", "neon", "avx2", "avx512"}[s] }

// Available lists the sets that this CPU and build can run, the best first.
var Available = append(detect(), Generic)

var current atomic.Int32

func init() { Use(Available[0]) }

// Current returns the best set that may be used.
func Current() Set { return Set(current.Load()) }

// Use changes the set, which must be one of Available.
func Use(s Set) { current.Store(int32(s)) }
