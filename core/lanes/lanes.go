// Package lanes hashes many independent messages at once.
//
// Within one message MD5 and SHA-256 are strictly serial, so a vector unit
// cannot speed one hash up. It can run the same steps on 8 or 16 messages side
// by side, one in each lane of a register, for little more than the price of
// one. Signatures are just that: many short hashes that have nothing to do with
// one another.
//
// A lane that finishes takes the next message, so lengths may differ. When too
// few are left to pay for a vector, they are hashed one by one. All work is done
// in the caller's goroutine, and nothing is allocated after a Hasher's first use.
//
// A [Series] is the special case of messages that differ only in a final number.
// What they share is hashed once, and only the last digits are written to each lane.
package lanes

import "github.com/sigbench/sigbench/core/digest"

// A Job is a message and, afterwards, its digest.
type Job struct {
	Data []byte
	Key  *digest.HMACKey // for HMAC only
	Sum  [32]byte        // MD5 fills the first half and zeroes the second
}

// A Hasher holds the memory that the lanes work in. The zero value is ready for
// use. It serves one goroutine at a time, and keeps no message after a call.
type Hasher struct {
	pinned  string
	single  digest.Hasher
	mem     *memory
	lanes   [maxLanes]lane
	sources [maxLanes]*byte // each lane's next block
	series  series
	pair    [2]pairStream
}

// MD5 sets the Sum of each job to the MD5 of its Data.
func (h *Hasher) MD5(jobs []Job) { h.hash(&algMD5, jobs, false) }

// SHA256 sets the Sum of each job to the SHA-256 of its Data.
func (h *Hasher) SHA256(jobs []Job) { h.hash(&algSHA256, jobs, false) }

// HMAC sets the Sum of each job to the HMAC-SHA256 of its Data under its Key.
func (h *Hasher) HMAC(jobs []Job) { h.hash(&algSHA256, jobs, true) }

// A batch is one call's messages on their way through a kernel.
type batch struct {
	*Hasher
	alg   *algorithm
	jobs  []Job
	keyed bool // HMAC, not a plain hash
}

// hash takes the cheapest of three ways: one by one (single.go), in pairs
// (pair.go) or in the lanes of a vector (schedule.go).
func (h *Hasher) hash(a *algorithm, jobs []Job, keyed bool) {
	for len(jobs) > 0 {
		b := batch{Hasher: h, alg: a, jobs: jobs, keyed: keyed}
		k := a.choose(h.pinned, demandOf(jobs, keyed))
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
		done := b.runInLanes(k)
		jobs = jobs[done:]
	}
}
