package digest

import (
	"encoding"
	"encoding/binary"
	"hash"
)

// resumable is a hash that can continue from a saved state.
type resumable interface {
	hash.Hash
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// A savedState is a marshalled hash, in a format that the standard library keeps
// stable: a tag, the state words, a block of pending input, and the length.
type savedState []byte

// stateOffset is the size of the tag.
const stateOffset = 4

// marshalAfter returns the state of h after just data.
func marshalAfter(h resumable, data []byte) savedState {
	h.Reset()
	h.Write(data)
	state, err := h.MarshalBinary()
	if err != nil {
		panic("digest: a hash cannot save its state: " + err.Error())
	}
	return state
}

// restore sets h to the state that words describe, done bytes into a message.
func (s savedState) restore(h resumable, words []uint32, done int) {
	for i, w := range words {
		binary.BigEndian.PutUint32(s[stateOffset+4*i:], w)
	}
	binary.BigEndian.PutUint64(s[len(s)-lengthSize:], uint64(done))
	if err := h.UnmarshalBinary(s); err != nil {
		panic("digest: a hash refused its own state: " + err.Error())
	}
}
