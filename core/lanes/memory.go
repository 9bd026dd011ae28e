package lanes

import "encoding/binary"

// The lanes come in groups, each as wide as the widest register.
const (
	groupSize = 16
	groups    = 4 // what the widest kernel works on
	maxLanes  = groups * groupSize
)

// A vector is one word of each lane of a group.
type vector = [groupSize]uint32

// A laneBlock is one block of every lane.
type laneBlock = [groups][blockWords]vector

// memory is what the kernels read and write; _asm/layout.go knows its shape.
// Being large and free of pointers, it is allocated on a cache-line boundary.
type memory struct {
	state [groups][8]vector
	words [2][2]laneBlock // a series has two tails of up to two blocks; a batch needs one block
	tails [maxLanes]paddedTail
}

func (h *Hasher) memory() *memory {
	if h.mem == nil {
		h.mem = new(memory)
	}
	return h.mem
}

// column finds a lane's state: word w of it is state[w][i]. The remainder by
// groups changes nothing, but spares a bounds check.
func (m *memory) column(lane int) (state *[8]vector, i uint) {
	return &m.state[uint(lane)/groupSize%groups], uint(lane) % groupSize
}

func (b *batch) setState(lane int, words *[8]uint32) {
	s, i := b.mem.column(lane)
	s[0][i], s[1][i], s[2][i], s[3][i] = words[0], words[1], words[2], words[3]
	if b.alg.sha256 {
		s[4][i], s[5][i], s[6][i], s[7][i] = words[4], words[5], words[6], words[7]
	}
}

// digestOf writes out a lane's state as a digest, two words to a store.
func (a *algorithm) digestOf(m *memory, lane int, sum *[32]byte) {
	s, i := m.column(lane)
	if a.sha256 {
		binary.BigEndian.PutUint64(sum[0:], uint64(s[0][i])<<32|uint64(s[1][i]))
		binary.BigEndian.PutUint64(sum[8:], uint64(s[2][i])<<32|uint64(s[3][i]))
		binary.BigEndian.PutUint64(sum[16:], uint64(s[4][i])<<32|uint64(s[5][i]))
		binary.BigEndian.PutUint64(sum[24:], uint64(s[6][i])<<32|uint64(s[7][i]))
		return
	}
	binary.LittleEndian.PutUint64(sum[0:], uint64(s[1][i])<<32|uint64(s[0][i]))
	binary.LittleEndian.PutUint64(sum[8:], uint64(s[3][i])<<32|uint64(s[2][i]))
	clear(sum[16:])
}
