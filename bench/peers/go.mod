module github.com/sigbench/sigbench/bench/peers

go 1.26.0

require (
	github.com/minio/md5-simd v1.1.2
	github.com/minio/sha256-simd v1.0.1
	github.com/sigbench/sigbench v0.0.0
)

require (
	github.com/klauspost/cpuid/v2 v2.4.2 // indirect
	golang.org/x/sys v0.50.0 // indirect
)

replace github.com/sigbench/sigbench => ../..
