package lanes

import "encoding/binary"

// Messages of about one length come to HMAC's second hash at the same time. Their
// inner digests then need not leave the lanes: the state is the first half of the block.

// outerPadding follows the inner digest in HMAC's second hash. With the key's
// outer pad, that hash has 96 bytes, or 0x300 bits.
var outerPadding = [32]byte{0: endMarker, 30: 0x03}

// outerPaddingWords is the same for every lane of a group.
var outerPaddingWords = func() (rows [8]vector) {
	for w := range rows {
		for i := range rows[w] {
			rows[w][i] = binary.BigEndian.Uint32(outerPadding[4*w:])
		}
	}
	return rows
}()

func allEndTheirTails(lanes []lane, blocks int) bool {
	for i := range lanes {
		if l := &lanes[i]; l.stage != idle && (l.stage != inTail || l.left != blocks) {
			return false
		}
	}
	return true
}

// finishTogether runs the second hash of all the busy lanes, and leaves them idle.
func (b *batch) finishTogether(k *kernel, lanes []lane) {
	m := b.mem
	words := &m.words[0][0]
	for g := range k.groups() {
		*(*[8]vector)(words[g][:]) = m.state[g]
		*(*[8]vector)(words[g][8:]) = outerPaddingWords
	}
	for i := range lanes {
		if lanes[i].stage != idle {
			_, outer := b.jobs[lanes[i].job].Key.States()
			b.setState(i, outer)
		}
	}
	k.compress(&m.state[0][0][0], &words[0][0][0])
	for i := range lanes {
		if lanes[i].stage != idle {
			b.alg.digestOf(m, i, &b.jobs[lanes[i].job].Sum)
			lanes[i].stage = idle
		}
	}
}
