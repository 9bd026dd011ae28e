//go:build !purego

package lanes

import "github.com/sigbench/sigbench/core/internal/isa"

var (
	stepsAVX2   = &seriesSteps{spreadAVX2, stampAVX2, matchAVX2}
	stepsAVX512 = &seriesSteps{spreadAVX512, stampAVX512, matchAVX512}

	md5Kernels = []kernel{
		{"avx512", isa.AVX512, 32, 560, 16, loadLittleAVX512, md5x32AVX512, stepsAVX512, nil},
		{"avx512", isa.AVX512, 16, 480, 16, loadLittleAVX512, md5x16AVX512, stepsAVX512, nil},
		{"avx2", isa.AVX2, 16, 640, 8, loadLittleAVX2, md5x16AVX2, stepsAVX2, nil},
		{"avx2", isa.AVX2, 8, 540, 8, loadLittleAVX2, md5x8AVX2, stepsAVX2, nil},
	}
	shaKernels = []kernel{
		{"avx512", isa.AVX512, 16, 1000, 16, loadBigAVX512, shax16AVX512, stepsAVX512, nil},
		{"avx2", isa.AVX2, 8, 1000, 8, loadBigAVX2, shax8AVX2, stepsAVX2, nil},
		{backend: "sha-ni", set: isa.AVX2, width: 2, cost: 160, direct: shax2NI},
	}
)

func loadLittleAVX2(words *uint32, sources **byte, offset int)
func loadLittleAVX512(words *uint32, sources **byte, offset int)
func loadBigAVX2(words *uint32, sources **byte, offset int)
func loadBigAVX512(words *uint32, sources **byte, offset int)

func md5x8AVX2(state, words *uint32)
func md5x16AVX2(state, words *uint32)
func md5x16AVX512(state, words *uint32)
func md5x32AVX512(state, words *uint32)
func shax8AVX2(state, words *uint32)
func shax16AVX512(state, words *uint32)
func shax2NI(state *uint32, sources **byte, blocks int)

func spreadAVX2(dst, src *uint32, words int)
func spreadAVX512(dst, src *uint32, words int)
func stampAVX2(dst, digits *uint32, place *[3]uint32)
func stampAVX512(dst, digits *uint32, place *[3]uint32)
func matchAVX2(state, want *uint32, words int) uint32
func matchAVX512(state, want *uint32, words int) uint32
