//go:build !purego

package digest

import "github.com/klauspost/cpuid/v2"

const hasMD5Kernel = true

var hasSHAKernel = cpuid.CPU.Supports(cpuid.SHA, cpuid.SSSE3, cpuid.SSE4)

// shaMessage hashes data and then tail from the state start. Given outer, it
// goes on to hash the result from that state, as HMAC does.
//
//go:noescape
func shaMessage(sum *[32]byte, start, outer *[8]uint32, data *byte, blocks int, tail *byte, tailBlocks int)

// md5Message hashes data and then tail.
//
//go:noescape
func md5Message(sum *[16]byte, data *byte, blocks int, tail *byte, tailBlocks int)
