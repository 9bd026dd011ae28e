package target

import (
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/lanes"
)

// Batching says which requests are verified together with others that are
// waiting at the same moment. None ever waits for company.
type Batching uint8

// The choices of Batching.
const (
	// BatchLarge batches requests with a hashed body of 4 KiB or more. For
	// smaller ones the gain is lost in the noise, and latency would pay for it.
	BatchLarge Batching = iota
	BatchNever
	BatchAlways
)

var hasLanes = len(lanes.ISAs()) > 1

func (b Batching) takes(r *core.Request, scheme core.Scheme) bool {
	if b == BatchLarge {
		return len(r.Body) >= largeBody && hasLanes && mayHashBody(scheme)
	}
	return b == BatchAlways
}

func mayHashBody(scheme core.Scheme) bool {
	traits := scheme.Traits()
	return scheme == core.Auto || traits.SignsBody || traits.SignsForm
}

const (
	// largeBody is the size from which batching won every measurement.
	largeBody = 4 << 10
	// largestBatch fills the widest lanes.
	largestBatch = 64
)

// A batcher has no goroutine of its own. The first request to arrive leads: it
// lets the connections that are ready to run catch up, takes them along, and
// leaves the lead to whoever comes next.
type batcher struct {
	mu      sync.Mutex
	waiting []*exchange // the leader first
}

type batch struct {
	members [largestBatch]*exchange
	checks  [largestBatch]core.Verification
}

var batches = sync.Pool{New: func() any { return new(batch) }}

func (s *Server) verifyInBatch(x *exchange) {
	leads := s.batcher.join(x)
	if !leads {
		leads = <-x.woken
	}
	if !leads {
		return // a leader has set the answer
	}
	b := batches.Get().(*batch)
	members := s.batcher.gather(b.members[:])
	checks := b.checks[:len(members)]
	for i, member := range members {
		checks[i].Verifier = s.config.Verifier
		checks[i].Request = &member.request
	}
	start := s.metrics.now()
	core.VerifyBatch(checks)
	each := (s.metrics.now() - start) / time.Duration(len(checks))
	for i, member := range members {
		s.metrics.observe(checks[i].Verdict.Scheme(), each)
		member.Set(checks[i].Verdict)
		if member != x {
			member.woken <- false
		}
	}
	s.metrics.batchSizes.Observe(float64(len(checks)))
	clear(members)
	clear(checks)
	batches.Put(b)
}

// join reports whether x is to lead.
func (b *batcher) join(x *exchange) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.waiting = append(b.waiting, x)
	return len(b.waiting) == 1
}

// gather yields for as long as that brings more requests. With nothing else to
// run, yielding returns at once.
func (b *batcher) gather(members []*exchange) []*exchange {
	for seen := 1; ; {
		runtime.Gosched()
		b.mu.Lock()
		if len(b.waiting) <= seen || len(b.waiting) >= largestBatch {
			break
		}
		seen = len(b.waiting)
		b.mu.Unlock()
	}
	defer b.mu.Unlock()
	n := copy(members, b.waiting)
	b.waiting = slices.Delete(b.waiting, 0, n)
	if len(b.waiting) > 0 {
		b.waiting[0].woken <- true
	}
	return members[:n]
}
