//go:build (amd64 || arm64) && !purego

package digest

import (
	"github.com/klauspost/cpuid/v2"
	simd "github.com/minio/sha256-simd"
)

// simdBackends offers sha256-simd only with SHA instructions. Without them it
// hands over to the standard library, and its name in a report would be untrue.
func simdBackends() []*backend {
	if !hasSHAKernel && !cpuid.CPU.Has(cpuid.SHA2) {
		return nil
	}
	return []*backend{{
		name:      "sha256-simd",
		newSHA256: func() resumable { return simd.New().(resumable) },
	}}
}
