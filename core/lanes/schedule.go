package lanes

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// A stage is the stretch of blocks that a lane is working through.
type stage uint8

const (
	idle    stage = iota
	inData        // the message's own blocks, read in place
	inTail        // a padded copy of its end
	inOuter       // HMAC's second hash
)

type lane struct {
	job        int // its index
	stage      stage
	left       int // blocks of this stage
	tailBlocks int
}

// A batch is one call's messages on their way through a kernel.
type batch struct {
	*Hasher
	alg   *algorithm
	jobs  []Job
	keyed bool
}

func (h *Hasher) hash(a *algorithm, jobs []Job, keyed bool) {
	for len(jobs) > 0 {
		b := batch{h, a, jobs, keyed}
		k := a.choose(h.pinned, len(jobs), false)
		if k == nil {
			for i := range jobs {
				b.hashSingly(&jobs[i])
			}
			return
		}
		if k.pair != nil {
			b.runInPairs(k)
			return
		}
		jobs = jobs[b.run(k):]
	}
}

func (h *Hasher) memory() *memory {
	if h.mem == nil {
		h.mem = new(memory)
	}
	return h.mem
}

// run keeps the lanes fed until all of them fall idle at once, and returns how
// many jobs it has done. What is left may suit another kernel better.
func (b *batch) run(k *kernel) (done int) {
	m, lanes := b.memory(), b.lanes[:k.width]
	for active := 0; done == 0 || active > 0; {
		run, busy := math.MaxInt, 0
		for i := range lanes {
			l := &lanes[i]
			if l.stage == idle && done < len(b.jobs) {
				b.start(i, done)
				done, active = done+1, active+1
			}
			if l.stage != idle {
				run, busy = min(run, l.left), i
			}
		}
		if active < k.width {
			if b.pinned == "" && active*b.alg.singleCost < k.cost && b.evict(lanes) {
				active--
				continue
			}
			for i := range lanes { // an idle lane still has to read something
				if lanes[i].stage == idle {
					b.sources[i] = b.sources[busy]
				}
			}
		}
		k.run(m, &b.sources, run)
		for i := range lanes {
			switch l := &lanes[i]; {
			case l.stage == idle:
			case l.left > run:
				l.left -= run
				b.sources[i] = (*byte)(unsafe.Add(unsafe.Pointer(b.sources[i]), run*blockSize))
			case !b.nextStage(i):
				active--
			}
		}
	}
	clear(b.sources[:k.width])
	return done
}

// inPlace returns how much of a message is read where it lies. The tail takes
// the rest, a whole block too if there is room, as that saves a stage.
func inPlace(size int) int {
	const roomInTail = 2*blockSize - 9
	if size <= roomInTail {
		return 0
	}
	return size &^ (blockSize - 1)
}

func (b *batch) start(i, job int) {
	data, tail := b.jobs[job].Data, &b.mem.tails[i]
	state, total := &b.alg.start, len(data)
	if b.keyed {
		state, _ = b.jobs[job].Key.States()
		total += blockSize
	}
	b.setState(i, state)
	own := inPlace(len(data))
	*tail = [2 * blockSize]byte{}
	tailBlocks := b.alg.pad(tail, copy(tail[:], data[own:]), total)
	if l := &b.lanes[i]; own > 0 {
		l.job, l.stage, l.left, l.tailBlocks, b.sources[i] = job, inData, own/blockSize, tailBlocks, &data[0]
	} else {
		l.job, l.stage, l.left, b.sources[i] = job, inTail, tailBlocks, &tail[0]
	}
}

// outerPadding follows the inner digest in HMAC's second hash, of 96 bytes.
var outerPadding = [32]byte{0: 0x80, 30: 0x03}

// nextStage reports false if the lane's job is done.
func (b *batch) nextStage(i int) bool {
	l, tail := &b.lanes[i], &b.mem.tails[i]
	switch {
	case l.stage == inData:
		l.stage, l.left = inTail, l.tailBlocks
	case l.stage == inTail && b.keyed:
		b.alg.digestOf(b.mem, i, (*[32]byte)(tail[:]))
		*(*[32]byte)(tail[32:]) = outerPadding
		_, outer := b.jobs[l.job].Key.States()
		b.setState(i, outer)
		l.stage, l.left = inOuter, 1
	default:
		b.alg.digestOf(b.mem, i, &b.jobs[l.job].Sum)
		l.stage = idle
		return false
	}
	b.sources[i] = &tail[0]
	return true
}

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

// evict finishes outside the lanes one job that is still in its data, and
// reports whether there was one. Without this, one long message would crawl on
// at the pace of a whole vector.
func (b *batch) evict(lanes []lane) bool {
	for lane := range lanes {
		l := &lanes[lane]
		if l.stage != inData {
			continue
		}
		job, state := &b.jobs[l.job], &b.series.state
		s, i := b.mem.column(lane)
		for w := range state {
			state[w] = s[w][i]
		}
		done := inPlace(len(job.Data)) - l.left*blockSize
		if l.stage = idle; b.keyed {
			_, outer := job.Key.States()
			job.Sum = b.single.ResumeSHA256(state, blockSize+done, job.Data[done:])
			job.Sum = b.single.ResumeSHA256(outer, blockSize, job.Sum[:])
		} else {
			job.Sum = b.resume(b.alg, state, done, job.Data[done:])
		}
		return true
	}
	return false
}

func (h *Hasher) resume(a *algorithm, state *[8]uint32, done int, rest []byte) (sum [32]byte) {
	if a.sha256 {
		return h.single.ResumeSHA256(state, done, rest)
	}
	*(*[16]byte)(sum[:]) = h.single.ResumeMD5((*[4]uint32)(state[:]), done, rest)
	return sum
}

func (b *batch) hashSingly(job *Job) {
	switch {
	case b.keyed:
		job.Sum = b.single.HMAC(job.Key, job.Data)
	case b.alg.sha256:
		job.Sum = b.single.SHA256(job.Data)
	default:
		*(*[16]byte)(job.Sum[:]) = b.single.MD5(job.Data)
		clear(job.Sum[16:])
	}
}
