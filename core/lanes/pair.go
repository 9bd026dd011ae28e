package lanes

import (
	"math/bits"
	"unsafe"
)

// A pairStream is one message as the pair kernel reads it; _asm/shani.go knows
// the order of the fields.
type pairStream struct {
	start, outer *[8]uint32 // outer is nil for a plain hash
	data         *byte
	dataBlocks   int
	tail         *paddedTail
	sum          *[32]byte
}

// longestPaired keeps a call of the kernel, which cannot be preempted, near a
// millisecond.
const longestPaired = 1 << 20

// runInPairs hashes all the jobs two at a time. The longer of two runs alone for
// the difference, so each job waits for a partner of its class: one whose number
// of blocks has as many bits.
func (b *batch) runInPairs(k *kernel) {
	var waiting [bits.UintSize]*Job // by class
	var classes uint                // has a bit for each that is waiting
	for i := range b.jobs {
		job := &b.jobs[i]
		if len(job.Data) > longestPaired {
			b.hashSingly(job)
			continue
		}
		class := bits.Len(uint(len(job.Data) / blockSize))
		classes ^= 1 << class
		mustWait := classes>>class&1 != 0
		if mustWait {
			waiting[class] = job
		} else {
			b.hashPair(k, waiting[class], job)
		}
	}
	// Each that is still waiting takes the next shorter one.
	for classes != 0 {
		longest := bits.Len(classes) - 1
		classes ^= 1 << longest
		if classes == 0 {
			b.hashSingly(waiting[longest])
			break
		}
		next := bits.Len(classes) - 1
		classes ^= 1 << next
		b.hashPair(k, waiting[longest], waiting[next])
	}
	b.pair = [2]pairStream{}
}

func (b *batch) hashPair(k *kernel, x, y *Job) {
	if len(x.Data) < len(y.Data) {
		x, y = y, x
	}
	longer := b.startStream(0, x)
	shorter := b.startStream(1, y)
	first := (*byte)(unsafe.Pointer(&b.pair[0]))
	second := (*byte)(unsafe.Pointer(&b.pair[1]))
	k.pair(first, second, longer-shorter, shorter)
}

// startStream gives the job to stream i, and returns the blocks of its first hash.
func (b *batch) startStream(i int, job *Job) int {
	s := &b.pair[i]
	total := len(job.Data)
	tail := &b.memory().tails[i]
	s.start = &b.alg.start
	s.outer = nil
	s.sum = &job.Sum
	s.tail = tail
	if b.keyed {
		s.start, s.outer = job.Key.States()
		total += blockSize // the key's inner pad
	}
	s.dataBlocks = len(job.Data) / blockSize
	s.data = unsafe.SliceData(job.Data)
	*s.tail = paddedTail{}
	copied := copy(s.tail[:], job.Data[s.dataBlocks*blockSize:])
	return s.dataBlocks + b.alg.pad(s.tail, copied, total)
}
