//go:build !amd64 || purego

package digest

const hasSHAKernel = false

func shaMessage(_ *[32]byte, _, _ *[8]uint32, _ *byte, _ int, _ *byte, _ int) {
	panic("digest: no SHA-256 kernel in this build")
}
