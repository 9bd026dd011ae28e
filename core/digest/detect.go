//go:build (amd64 || arm64) && !purego

package digest

import (
	"runtime"

	"github.com/klauspost/cpuid/v2"
	simd "github.com/minio/sha256-simd"
)

var sha256simd = &backend{"sha256-simd", func() resumable { return simd.New().(resumable) }}

// detect offers sha256-simd only with SHA instructions. Without them it hands
// over to the standard library, and its name in a report would be untrue.
func detect() []*backend {
	switch {
	case runtime.GOARCH == "amd64" && cpuid.CPU.Supports(cpuid.SHA, cpuid.SSSE3, cpuid.SSE4):
		return []*backend{sha256simd, stdlib}
	case runtime.GOARCH == "arm64" && cpuid.CPU.Has(cpuid.SHA2):
		return []*backend{stdlib, sha256simd}
	}
	return []*backend{stdlib}
}
