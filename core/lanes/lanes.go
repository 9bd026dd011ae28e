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
package lanes

import (
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/isa"
)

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

// Pin makes h use the kernels of one of [Backends] for every batch, even where
// that is slower. It is for tests and benchmarks.
func (h *Hasher) Pin(backend string) { h.pinned = backend }

// Backends names the kernels that this CPU and build have for each algorithm,
// whatever the instruction set in use.
func Backends() (md5, sha256 []string) { return algMD5.backends(), algSHA256.backends() }

// Backend names the kernels that a large batch runs on now, or "none".
func Backend() (md5, sha256 string) {
	name := func(a *algorithm) string {
		if k := a.choose("", maxLanes, false); k != nil {
			return k.backend
		}
		return "none"
	}
	return name(&algMD5), name(&algSHA256)
}

// ISAs names the instruction sets that this CPU and build can use, the default
// first: avx512, avx2 or neon, and generic.
func ISAs() (names []string) {
	for _, s := range isa.Available {
		names = append(names, s.String())
	}
	return names
}

// ISA names the instruction set in use.
func ISA() string { return isa.Current().String() }

// SetISA limits the vector code of this package and of package core to one of
// [ISAs]. It may be called at any time.
func SetISA(name string) error {
	for _, s := range isa.Available {
		if s.String() == name {
			isa.Use(s)
			return nil
		}
	}
	return fmt.Errorf("the instruction set %q cannot run on this CPU and build; choose from %s", name, strings.Join(ISAs(), ", "))
}
