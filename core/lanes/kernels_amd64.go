//go:build !purego

package lanes

import "github.com/sigbench/sigbench/core/internal/isa"

var (
	stepsAVX2   = &seriesSteps{spreadAVX2, prepareAVX2, matchAVX2}
	stepsAVX512 = &seriesSteps{spreadAVX512, prepareAVX512, matchAVX512}

	md5Kernels = []kernel{
		{"avx512", isa.AVX512, 64, 1300, 16, loadLittleAVX512, md5x64AVX512, stepsAVX512, nil},
		{"avx512", isa.AVX512, 32, 800, 16, loadLittleAVX512, md5x32AVX512, stepsAVX512, nil},
		{"avx512", isa.AVX512, 16, 550, 16, loadLittleAVX512, md5x16AVX512, stepsAVX512, nil},
		{"avx2", isa.AVX2, 16, 540, 8, loadLittleAVX2, md5x16AVX2, stepsAVX2, nil},
		{"avx2", isa.AVX2, 8, 420, 8, loadLittleAVX2, md5x8AVX2, stepsAVX2, nil},
	}
	shaKernels = []kernel{
		{"avx512", isa.AVX512, 16, 1200, 16, loadBigAVX512, shax16AVX512, stepsAVX512, nil},
		{"avx2", isa.AVX2, 8, 1300, 8, loadBigAVX2, shax8AVX2, stepsAVX2, nil},
		{backend: "sha-ni", set: isa.AVX2, width: 2, cost: singleSHACost() + 10, pair: shaPair},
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
func md5x64AVX512(state, words *uint32)
func shax8AVX2(state, words *uint32)
func shax16AVX512(state, words *uint32)

// shaPair takes two pairStreams.
func shaPair(first, second *byte, surplus, common int)

func spreadAVX2(words, block *uint32, groups int)
func prepareAVX2(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int)
func matchAVX2(state, want *uint32, words, groups int) uint64
func spreadAVX512(words, block *uint32, groups int)
func prepareAVX512(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int)
func matchAVX512(state, want *uint32, words, groups int) uint64
