package lanes

import (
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

// A lane is how far one job has come.
type lane struct {
	job        int // its index
	stage      stage
	left       int // blocks of this stage
	tailBlocks int
}

// runInLanes keeps the lanes fed until all of them fall idle at once, and returns
// how many jobs it has done. What is left may suit another kernel better.
func (b *batch) runInLanes(k *kernel) (taken int) {
	m := b.memory()
	lanes := b.lanes[:k.width]
	active := 0
	for taken == 0 || active > 0 {
		// Give each idle lane a job, and see how far all can go before one ends its stage.
		blocks := math.MaxInt
		busyLane := 0
		for i := range lanes {
			l := &lanes[i]
			if l.stage == idle && taken < len(b.jobs) {
				b.start(i, taken)
				taken++
				active++
			}
			if l.stage != idle {
				blocks = min(blocks, l.left)
				busyLane = i
			}
		}

		if active < k.width {
			cheaperSingly := b.pinned == "" && active*b.alg.singleCost < k.cost
			if cheaperSingly && b.evict(lanes) {
				active--
				continue
			}
			b.shareSource(lanes, busyLane)
		}

		k.run(m, &b.sources, blocks)
		if b.keyed && allEndTheirTails(lanes, blocks) {
			b.finishTogether(k, lanes)
			break
		}

		active -= b.moveOn(lanes, blocks)
	}
	clear(b.sources[:k.width])
	return taken
}

// moveOn takes each lane past some blocks: within its stage, to the next one, or out of its job.
func (b *batch) moveOn(lanes []lane, blocks int) (finished int) {
	for i := range lanes {
		l := &lanes[i]
		switch {
		case l.stage == idle:
		case l.left > blocks:
			l.left -= blocks
			b.sources[i] = (*byte)(unsafe.Add(unsafe.Pointer(b.sources[i]), blocks*blockSize))
		case !b.nextStage(i):
			finished++
		}
	}
	return finished
}

// shareSource points the idle lanes at a busy one's blocks, as a kernel reads in every lane.
func (b *batch) shareSource(lanes []lane, busyLane int) {
	for i := range lanes {
		if lanes[i].stage == idle {
			b.sources[i] = b.sources[busyLane]
		}
	}
}

// inPlace returns how much of a message is read where it lies. The tail takes
// the rest, a whole block too if there is room, as that saves a stage.
func inPlace(size int) int {
	const roomInTail = len(paddedTail{}) - 1 - lengthSize // less the end marker and the length
	if size <= roomInTail {
		return 0
	}
	return size &^ (blockSize - 1)
}

// start gives a job to lane i.
func (b *batch) start(i, job int) {
	data := b.jobs[job].Data
	tail := &b.mem.tails[i]
	state := &b.alg.start
	total := len(data)
	if b.keyed {
		state, _ = b.jobs[job].Key.States()
		total += blockSize // the key's inner pad
	}
	b.setState(i, state)

	own := inPlace(len(data))
	*tail = paddedTail{}
	copied := copy(tail[:], data[own:])
	tailBlocks := b.alg.pad(tail, copied, total)

	l := &b.lanes[i]
	l.job = job
	if own > 0 {
		l.stage = inData
		l.left = own / blockSize
		l.tailBlocks = tailBlocks
		b.sources[i] = &data[0]
	} else {
		l.stage = inTail
		l.left = tailBlocks
		b.sources[i] = &tail[0]
	}
}

// nextStage moves lane i on from a stage that has ended. It reports false if the
// lane's job is done.
func (b *batch) nextStage(i int) bool {
	l := &b.lanes[i]
	tail := &b.mem.tails[i]
	switch {
	case l.stage == inData:
		l.stage = inTail
		l.left = l.tailBlocks
	case l.stage == inTail && b.keyed:
		b.alg.digestOf(b.mem, i, (*[32]byte)(tail[:]))
		*(*[32]byte)(tail[32:]) = outerPadding
		_, outer := b.jobs[l.job].Key.States()
		b.setState(i, outer)
		l.stage = inOuter
		l.left = 1
	default:
		b.alg.digestOf(b.mem, i, &b.jobs[l.job].Sum)
		l.stage = idle
		return false
	}
	b.sources[i] = &tail[0]
	return true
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
		job := &b.jobs[l.job]
		state := &b.series.state // free, as no series runs during a batch
		s, i := b.mem.column(lane)
		for w := range state {
			state[w] = s[w][i]
		}
		done := inPlace(len(job.Data)) - l.left*blockSize
		l.stage = idle
		if b.keyed {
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
