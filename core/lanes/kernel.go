package lanes

import (
	"slices"

	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/internal/isa"
)

const (
	blockSize = 64
	groupSize = 16 // lanes
	groups    = 4
	maxLanes  = groups * groupSize
)

// A vector is one word of each lane of a group.
type vector = [groupSize]uint32

// A laneBlock is one block of every lane.
type laneBlock = [groups][16]vector

// memory is what the kernels read and write; _asm/layout.go knows its shape.
// Being large and free of pointers, it is allocated on a cache-line boundary.
type memory struct {
	state [groups][8]vector
	words [2][2]laneBlock // a series has two tails of up to two blocks; a batch needs one block
	tails [maxLanes][2 * blockSize]byte
}

// A kernel hashes the first width lanes.
type kernel struct {
	backend string
	set     isa.Set
	width   int
	cost    int // in cycles for one block of every lane

	// A vector kernel loads blocks into words, loadWidth lanes a call, and then
	// compresses the words.
	loadWidth int
	load      func(words *uint32, sources **byte, offset int)
	compress  func(state, words *uint32)
	steps     *seriesSteps
	// The other kind takes two whole messages.
	pair func(first, second *byte, surplus, common int)
}

func (k *kernel) groups() int { return (k.width + groupSize - 1) / groupSize }

// run hashes the next n blocks of every lane.
func (k *kernel) run(m *memory, sources *[maxLanes]*byte, n int) {
	state, words := &m.state[0][0][0], &m.words[0][0]
	for offset := 0; offset < n*blockSize; offset += blockSize {
		for i := uint(0); i < uint(k.width); i += uint(k.loadWidth) {
			k.load(&words[i/groupSize][0][i%groupSize], &sources[i], offset)
		}
		k.compress(state, &words[0][0][0])
	}
}

// An algorithm is MD5 or SHA-256.
type algorithm struct {
	sha256  bool
	words   int // of state
	start   [8]uint32
	kernels []kernel
	// singleCost is the cycles for a block outside the lanes.
	singleCost int
	generic    func(state *[8]uint32, words *[16]uint32)
}

var (
	algMD5 = algorithm{
		words: 4, start: [8]uint32{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476},
		kernels: runnable(md5Kernels), singleCost: 300, generic: compressMD5,
	}
	algSHA256 = algorithm{
		sha256: true, words: 8,
		start:   [8]uint32{0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19},
		kernels: runnable(shaKernels), singleCost: singleSHACost(), generic: compressSHA256,
	}
)

var hasSHAInstructions = cpuid.CPU.Supports(cpuid.SHA, cpuid.SSSE3, cpuid.SSE4) || cpuid.CPU.Has(cpuid.SHA2)

func singleSHACost() int {
	switch {
	case !hasSHAInstructions:
		return 450
	case cpuid.CPU.VendorID == cpuid.Intel:
		return 200 // a round instruction takes six cycles there, and four elsewhere
	}
	return 130
}

func runnable(all []kernel) []kernel {
	return slices.DeleteFunc(all, func(k kernel) bool {
		return !slices.Contains(isa.Available, k.set) || k.pair != nil && !hasSHAInstructions
	})
}

func (a *algorithm) backends() (names []string) {
	for _, k := range a.kernels {
		names = append(names, k.backend)
	}
	return slices.Compact(names)
}

// laneCost is the cycles that feeding a lane adds to a short message's block.
const laneCost = 30

// numberCost is the cycles to write out and pad a number of a series singly.
const numberCost = 100

// choose returns the cheapest way to hash n messages, or nil for one by one.
// It goes by a fixed table, from BenchmarkKernel, so that the same batch always
// runs the same code.
func (a *algorithm) choose(pinned string, n int, needWords bool) (best *kernel) {
	least, set := a.singleCost, isa.Current()
	if needWords {
		least += numberCost
	}
	for i := range a.kernels {
		k := &a.kernels[i]
		if needWords && k.compress == nil || pinned == "" && k.set > set || pinned != "" && k.backend != pinned {
			continue
		}
		cost := k.cost / min(n, k.width)
		if k.pair == nil && !needWords {
			cost += laneCost
		}
		if cost < least || pinned != "" && best == nil {
			best, least = k, cost
		}
	}
	return best
}
