package lanes

import "github.com/sigbench/sigbench/core/internal/isa"

// A kernel is assembly that hashes the first width lanes. Each architecture
// lists its own in kernels_ARCH.go, and the module in _asm generates them.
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
	state := &m.state[0][0][0]
	words := &m.words[0][0]
	for offset := 0; offset < n*blockSize; offset += blockSize {
		for i := uint(0); i < uint(k.width); i += uint(k.loadWidth) {
			k.load(&words[i/groupSize][0][i%groupSize], &sources[i], offset)
		}
		k.compress(state, &words[0][0][0])
	}
}
