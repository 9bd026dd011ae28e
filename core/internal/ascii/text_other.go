//go:build !amd64 || purego

package ascii

const noKernels = "ascii: no vector code in this build"

func hasKernels() bool { return false }

func decodeHexAVX2(_, _ *byte, _ int) bool           { panic(noKernels) }
func encodeHexAVX2(_, _ *byte, _ int)                { panic(noKernels) }
func decodeBase64AVX2(_ *[32]byte, _ *[44]byte) bool { panic(noKernels) }
func allFromAVX2(_ *byte, _, _ int) bool             { panic(noKernels) }
