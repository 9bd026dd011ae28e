package core

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// A keyTable finds a key by its ID in a third of the time that a map takes. It
// never changes, and is at most half full, so that a search soon meets a gap.
type keyTable struct {
	slots []keySlot // a power of two of them
	seed  uint64    // keeps whoever chooses IDs from crowding them into one run of slots
	count int
}

type keySlot struct {
	hash uint64
	id   []byte
	key  *Key // nil in a gap
}

func newKeyTable(keys []*Key) *keyTable {
	t := &keyTable{slots: make([]keySlot, 2<<bits.Len(uint(len(keys)))), seed: rand.Uint64()}
	for _, key := range keys {
		hash := t.hash(key.id())
		slot := t.slotOf(hash, key.id())
		if slot.key == nil {
			t.count++
		}
		*slot = keySlot{hash: hash, id: key.id(), key: key}
	}
	return t
}

func (t *keyTable) find(id []byte) *Key { return t.slotOf(t.hash(id), id).key }

// slotOf returns the slot of an ID, or the gap where it would go.
func (t *keyTable) slotOf(hash uint64, id []byte) *keySlot {
	for i := hash; ; i++ {
		slot := &t.slots[i&uint64(len(t.slots)-1)]
		if slot.key == nil || slot.hash == hash && bytes.Equal(slot.id, id) {
			return slot
		}
	}
}

func (t *keyTable) hash(id []byte) uint64 {
	hash := t.seed + uint64(len(id))*goldenRatio
	if len(id) < ascii.WordSize {
		var word uint64
		for _, c := range id {
			word = word<<8 | uint64(c)
		}
		return stir(hash ^ word)
	}
	last := binary.LittleEndian.Uint64(id[len(id)-ascii.WordSize:])
	for ; len(id) > ascii.WordSize; id = id[ascii.WordSize:] {
		hash = stir(hash ^ binary.LittleEndian.Uint64(id))
	}
	return stir(hash ^ last)
}

// goldenRatio is a fraction of 2⁶⁴ whose multiples spread evenly.
const goldenRatio = 0x9e3779b97f4a7c15

// stir lets every bit of x reach the low bits.
func stir(x uint64) uint64 {
	high, low := bits.Mul64(x, goldenRatio)
	return high ^ low
}
