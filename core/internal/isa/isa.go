// Package isa holds the process's choice of vector instructions.
//
// The CPU and the build decide which sets are [Available], and the best of them
// is the default. All vector code asks [Current] before it runs, so one call of
// [Use] lets a test or a benchmark see what a lesser CPU would run.
package isa

import "sync/atomic"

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

var names = [...]string{Generic: "generic", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}

func (s Set) String() string { return names[s] }

// Available lists the sets that this CPU and build can run, the best first.
var Available = append(detect(), Generic)

var current atomic.Int32

func init() { Use(Available[0]) }

// Current returns the best set that may be used.
func Current() Set { return Set(current.Load()) }

// Use changes the set, which must be one of Available.
func Use(s Set) { current.Store(int32(s)) }
