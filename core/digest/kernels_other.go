//go:build !amd64 || purego

package digest

const hasSHAKernel, hasMD5Kernel = false, false

func shaMessage(_ *[32]byte, _, _ *[8]uint32, _ *byte, _ int, _ *byte, _ int) {
	panic("digest: no SHA-256 kernel in this build")
}

func md5Message(_ *[16]byte, _ *byte, _ int, _ *byte, _ int) {
	panic("digest: no MD5 kernel in this build")
}
