//go:build !purego

package lanes

import "github.com/sigbench/sigbench/core/internal/isa"

// secondStreamCost is the few cycles that a second message adds to a block: the
// SHA instructions work on it while they wait for the first.
const secondStreamCost = 10

var (
	stepsAVX2   = &seriesSteps{spread: spreadAVX2, prepare: prepareAVX2, match: matchAVX2}
	stepsAVX512 = &seriesSteps{spread: spreadAVX512, prepare: prepareAVX512, match: matchAVX512}

	md5Kernels = []kernel{
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     64,
			cost:      1300,
			loadWidth: 16,
			load:      loadLittleAVX512,
			compress:  md5x64AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     32,
			cost:      800,
			loadWidth: 16,
			load:      loadLittleAVX512,
			compress:  md5x32AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     16,
			cost:      550,
			loadWidth: 16,
			load:      loadLittleAVX512,
			compress:  md5x16AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx2",
			set:       isa.AVX2,
			width:     16,
			cost:      540,
			loadWidth: 8,
			load:      loadLittleAVX2,
			compress:  md5x16AVX2,
			steps:     stepsAVX2,
		},
		{
			backend:   "avx2",
			set:       isa.AVX2,
			width:     8,
			cost:      420,
			loadWidth: 8,
			load:      loadLittleAVX2,
			compress:  md5x8AVX2,
			steps:     stepsAVX2,
		},
	}
	shaKernels = []kernel{
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     16,
			cost:      1200,
			loadWidth: 16,
			load:      loadBigAVX512,
			compress:  shax16AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx2",
			set:       isa.AVX2,
			width:     8,
			cost:      1300,
			loadWidth: 8,
			load:      loadBigAVX2,
			compress:  shax8AVX2,
			steps:     stepsAVX2,
		},
		{
			backend: "sha-ni",
			set:     isa.AVX2,
			width:   2,
			cost:    singleSHACost() + secondStreamCost,
			pair:    shaPair,
		},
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
