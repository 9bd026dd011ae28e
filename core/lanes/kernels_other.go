//go:build !(amd64 || arm64) || purego

package lanes

var md5Kernels, shaKernels []kernel
