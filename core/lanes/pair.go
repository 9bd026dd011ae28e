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
	tail         *[2 * blockSize]byte
	sum          *[32]byte
}

// longestPaired keeps a call of the kernel, which cannot be preempted, near a
// millisecond.
const longestPaired = 1 << 20

// runInPairs hashes all the jobs two at a time. The longer of two runs alone for
// the difference, so each job waits for a partner of about its size.
func (b *batch) runInPairs(k *kernel) {
	var waiting [bits.UintSize]*Job
	var classes uint // has a bit for each that is waiting
	for i := range b.jobs {
		job := &b.jobs[i]
		if len(job.Data) > longestPaired {
			b.hashSingly(job)
			continue
		}
		class := bits.Len(uint(len(job.Data) / blockSize))
		if classes ^= 1 << class; classes>>class&1 != 0 {
			waiting[class] = job
		} else {
			b.hashPair(k, waiting[class], job)
		}
	}
	for classes != 0 {
		longest := bits.Len(classes) - 1
		if classes ^= 1 << longest; classes == 0 {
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
	longer, shorter := b.startStream(0, x), b.startStream(1, y)
	k.pair((*byte)(unsafe.Pointer(&b.pair[0])), (*byte)(unsafe.Pointer(&b.pair[1])), longer-shorter, shorter)
}

// startStream returns the blocks of the job's first hash.
func (b *batch) startStream(i int, job *Job) int {
	s, total := &b.pair[i], len(job.Data)
	s.start, s.outer, s.sum, s.tail = &b.alg.start, nil, &job.Sum, &b.memory().tails[i]
	if b.keyed {
		s.start, s.outer = job.Key.States()
		total += blockSize
	}
	s.data, s.dataBlocks = unsafe.SliceData(job.Data), len(job.Data)/blockSize
	*s.tail = [2 * blockSize]byte{}
	return s.dataBlocks + b.alg.pad(s.tail, copy(s.tail[:], job.Data[s.dataBlocks*blockSize:]), total)
}
