package core

import (
	"crypto/md5"
	"crypto/sha256"
	"encoding/binary"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/ascii"
)

// An algorithm is a kind of hash.
type algorithm uint8

const (
	noHash algorithm = iota
	algMD5
	algSHA256
	algHMAC // HMAC-SHA256
	algorithmCount
)

func (a algorithm) size() int {
	if a == algMD5 {
		return md5.Size
	}
	return sha256.Size
}

// A sum is a digest of any algorithm, padded with zeros.
type sum [sha256.Size]byte

// equals takes the same time wherever the two differ.
func (s *sum) equals(other *sum) bool {
	var diff uint64
	for i := 0; i < len(s); i += ascii.WordSize {
		diff |= binary.LittleEndian.Uint64(s[i:]) ^ binary.LittleEndian.Uint64(other[i:])
	}
	return diff == 0
}

// A macKey is a secret, or something derived from one, that is ready for HMAC.
type macKey struct {
	text []byte
	pads digest.HMACKey
}

func newMACKey(text []byte) macKey { return macKey{text: text, pads: digest.NewHMACKey(text)} }

// A task is one hash that a procedure has asked for.
type task struct {
	algorithm algorithm
	key       *macKey // for an HMAC only
	input     []byte
	output    *sum
}

func (t *task) run(h *digest.Hasher) {
	switch t.algorithm {
	case algMD5:
		*t.output = sum{}
		*(*[md5.Size]byte)(t.output[:]) = h.MD5(t.input)
	case algSHA256:
		*t.output = h.SHA256(t.input)
	case algHMAC:
		*t.output = h.HMAC(&t.key.pads, t.input)
	}
}

// planHash asks for a hash. The input must stay as it is until the next step.
func (j *job) planHash(output *sum, a algorithm, input []byte) {
	j.task.algorithm = a
	j.task.input = input
	j.task.output = output
}

// planMAC is planHash for an HMAC.
func (j *job) planMAC(output *sum, key *macKey, input []byte) {
	j.planHash(output, algHMAC, input)
	j.task.key = key
}

// planStep has the procedure fill in the job's task.
func (j *job) planStep(step int) *fault {
	j.task.algorithm = noHash
	j.task.output = nil
	return j.procedure.plan(j, step)
}

// planIsComplete reports whether the task is the one that gives the signature.
func (j *job) planIsComplete() bool { return j.task.output == &j.sum }

// runPlan is the single path: it runs each hash as soon as it is planned.
func (j *job) runPlan() *fault {
	for step := 0; ; step++ {
		if f := j.planStep(step); f != nil {
			return f
		}
		j.task.run(&j.hasher)
		j.traceTask()
		if j.planIsComplete() {
			return nil
		}
	}
}

func (j *job) traceTask() {
	if j.trace != nil {
		j.trace.add(j)
	}
}

// taskGivesSignature runs the last task of a plan, and checks its result.
func (j *job) taskGivesSignature() bool {
	j.task.run(&j.hasher)
	j.traceTask()
	return j.sum.equals(&j.signature)
}

// isSigned repeats the last task of a plan on another message.
func (j *job) isSigned(message []byte) bool {
	j.task.input = message
	return j.taskGivesSignature()
}
