//go:build !purego

package lanes

import (
	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/internal/isa"
)

// A tuning is the costs of the kernels on one kind of CPU. BenchmarkKernel measures
// them, and BenchmarkChoice shows whether they lead to the best kernel.
type tuning struct {
	md5x64, md5x32, md5x16, shax16   int // in AVX-512
	md5x16AVX2, md5x8AVX2, shax8AVX2 int
	// secondStream is what a second message adds to a block: the SHA instructions
	// work on it while they wait for the first.
	secondStream int
	compressSHA  func(state, words *uint32) // in AVX-512
}

var (
	// zen4 also stands in for the CPUs that have not been measured.
	zen4 = tuning{
		md5x64: 1300, md5x32: 800, md5x16: 550, shax16: 1200,
		md5x16AVX2: 540, md5x8AVX2: 420, shax8AVX2: 1300,
		secondStream: 10,
		compressSHA:  shax16AVX512,
	}
	// zen5 has vector units that are twice as wide, and take two cycles for a step.
	zen5 = tuning{
		md5x64: 820, md5x32: 690, md5x16: 600, shax16: 630,
		md5x16AVX2: 760, md5x8AVX2: 730, shax8AVX2: 1050,
		secondStream: 40,
		compressSHA:  shax16AVX512Short,
	}
	tuned = tuningOfThisCPU()
)

func tuningOfThisCPU() tuning {
	const zen5Family = 0x1a
	if cpuid.CPU.VendorID == cpuid.AMD && cpuid.CPU.Family == zen5Family {
		return zen5
	}
	return zen4
}

var (
	stepsAVX2   = &seriesSteps{spread: spreadAVX2, prepare: prepareAVX2, match: matchAVX2}
	stepsAVX512 = &seriesSteps{spread: spreadAVX512, prepare: prepareAVX512, match: matchAVX512}

	md5Kernels = []kernel{
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     64,
			cost:      tuned.md5x64,
			loadWidth: 16,
			load:      loadLittleAVX512,
			compress:  md5x64AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     32,
			cost:      tuned.md5x32,
			loadWidth: 16,
			load:      loadLittleAVX512,
			compress:  md5x32AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx512",
			set:       isa.AVX512,
			width:     16,
			cost:      tuned.md5x16,
			loadWidth: 16,
			load:      loadLittleAVX512,
			compress:  md5x16AVX512,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx2",
			set:       isa.AVX2,
			width:     16,
			cost:      tuned.md5x16AVX2,
			loadWidth: 8,
			load:      loadLittleAVX2,
			compress:  md5x16AVX2,
			steps:     stepsAVX2,
		},
		{
			backend:   "avx2",
			set:       isa.AVX2,
			width:     8,
			cost:      tuned.md5x8AVX2,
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
			cost:      tuned.shax16,
			loadWidth: 16,
			load:      loadBigAVX512,
			compress:  tuned.compressSHA,
			steps:     stepsAVX512,
		},
		{
			backend:   "avx2",
			set:       isa.AVX2,
			width:     8,
			cost:      tuned.shax8AVX2,
			loadWidth: 8,
			load:      loadBigAVX2,
			compress:  shax8AVX2,
			steps:     stepsAVX2,
		},
		{
			backend: "sha-ni",
			set:     isa.AVX2,
			width:   2,
			cost:    singleSHACost() + tuned.secondStream,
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
func shax16AVX512Short(state, words *uint32)

// shaPair takes two pairStreams.
func shaPair(first, second *byte, surplus, common int)

func spreadAVX2(words, block *uint32, groups int)
func prepareAVX2(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int)
func matchAVX2(state, want *uint32, words, groups int) uint64
func spreadAVX512(words, block *uint32, groups int)
func prepareAVX512(state, start *uint32, words int, low, high, digits *uint32, places *[2][3]uint32, groups int)
func matchAVX512(state, want *uint32, words, groups int) uint64
