package core

import (
	"slices"
	"sync"

	"github.com/sigbench/sigbench/core/lanes"
)

// A Verification is one request of a batch, and afterwards its verdict.
type Verification struct {
	Verifier *Verifier
	Request  *Request
	Verdict  Verdict
}

// VerifyBatch gives each request the verdict that Verify would, but runs the
// hashes of different requests side by side in vector lanes. Verifiers, schemes,
// keys and sizes may be mixed. It does not allocate once its pools are warm.
func VerifyBatch(all []Verification) {
	if len(all) < fewestBatched {
		for i := range all {
			all[i].Verdict = all[i].Verifier.Verify(all[i].Request)
		}
		return
	}
	b := batches.Get().(*batch)
	for part := range slices.Chunk(all, batchSize) {
		var schemes [batchSize]Scheme
		var now int64
		for i := range part {
			v := part[i].Verifier
			if i == 0 || v != part[i-1].Verifier {
				now = unixNow(v.Now)
			}
			schemes[i], b.faults[i] = v.begin(&b.jobs[i], part[i].Request, now)
		}
		b.hash(len(part))
		for i := range part {
			j, f := &b.jobs[i], b.faults[i]
			if f == nil {
				f = j.conclude()
			}
			part[i].Verdict = j.verdict(schemes[i], f)
			j.reset()
		}
	}
	batches.Put(b)
}

// A Signing is one request of a batch, and afterwards the outcome of Sign.
// Reusing a slice of them reuses the memory of each Signed.
type Signing struct {
	Signer  *Signer
	Request *Request
	Key     *Key
	Signed  Signed
	Err     error
}

// SignBatch is to Sign what [VerifyBatch] is to Verify.
func SignBatch(all []Signing) {
	if len(all) < fewestBatched {
		for i := range all {
			s := &all[i]
			s.Err = s.Signer.Sign(&s.Signed, s.Request, s.Key)
		}
		return
	}
	b := batches.Get().(*batch)
	for part := range slices.Chunk(all, batchSize) {
		var now int64
		for i := range part {
			s := &part[i]
			if i == 0 || s.Signer != part[i-1].Signer {
				now = unixNow(s.Signer.Now)
			}
			b.faults[i] = nil
			if s.Err = s.Signer.begin(&b.jobs[i], &s.Signed, s.Request, s.Key, now); s.Err != nil {
				b.faults[i] = unverified // any fault keeps a job out of the lanes
			}
		}
		b.hash(len(part))
		for i := range part {
			if s := &part[i]; b.faults[i] == nil {
				s.Err = b.jobs[i].seal(&s.Signed)
			} else if s.Err == nil {
				s.Err = b.faults[i]
			}
			b.jobs[i].reset()
		}
	}
	batches.Put(b)
}

const (
	batchSize = 64
	// fewestBatched is the size below which a loop is as fast.
	fewestBatched = 4
	// largestBatchedForm bounds the decoded copy that a form needs in a lane.
	// A larger one is streamed through a single hash.
	largestBatchedForm = 64 << 10
)

// A batch takes jobs through their two hashes together.
type batch struct {
	jobs   [batchSize]job
	faults [batchSize]*fault
	hasher lanes.Hasher
	queues [algHMAC + 1]queue
}

// A queue is the messages that wait for one algorithm, and where each sum goes.
type queue struct {
	n    int
	work [batchSize]lanes.Job
	sums [batchSize]*[32]byte
}

var batches = sync.Pool{New: func() any { return new(batch) }}

// hash does for each of the first n jobs without a fault what hashSingly does.
func (b *batch) hash(n int) {
	for i := range n {
		switch j := &b.jobs[i]; {
		case b.faults[i] != nil || j.rules.body == algNone:
		case len(j.body) == 0:
			j.hashBody()
		default:
			b.queues[j.rules.body].add(j.body, j.key, &j.bodySum)
		}
	}
	b.flush()
	for i := range n {
		j := &b.jobs[i]
		if b.faults[i] != nil {
			continue
		}
		j.whole = len(j.form.Body()) <= largestBatchedForm
		switch b.faults[i] = j.rules.message(j); {
		case b.faults[i] != nil:
		case j.whole:
			b.queues[j.rules.mac].add(j.msg, j.key, &j.sum)
		default:
			j.hashMessage()
		}
	}
	b.flush()
}

func (q *queue) add(data []byte, key *Key, sum *[32]byte) {
	q.work[q.n].Data, q.work[q.n].Key, q.sums[q.n] = data, &key.pads, sum
	q.n++
}

func (b *batch) flush() {
	for alg := algMD5; alg <= algHMAC; alg++ {
		q := &b.queues[alg]
		work := q.work[:q.n]
		switch alg {
		case algMD5:
			b.hasher.MD5(work)
		case algSHA256:
			b.hasher.SHA256(work)
		default:
			b.hasher.HMAC(work)
		}
		for i := range work {
			*q.sums[i] = work[i].Sum
		}
		clear(work)
		q.n = 0
	}
}
