package bench

import (
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// A series is the samples of one benchmark, as far as they have been taken.
type series struct {
	benchmark
	samples []reading
	// collection is the time of the fastest one among its turns and its rivals'.
	collection time.Duration
	levels     []float64 // the best time of each visit, in nanoseconds, the lowest first
}

// grant gives each sample more time. One that has overrun the time before has that much less.
func (s *series) grant(more time.Duration) {
	for i := range s.samples {
		s.samples[i].owed += more
	}
}

func (s *series) isOwed() bool {
	return slices.ContainsFunc(s.samples, func(of reading) bool { return of.owed > 0 })
}

// fail drops the samples of a benchmark that has gone wrong, and names it in the error.
func (s *series) fail(err error) error {
	clear(s.samples)
	return fmt.Errorf("%s: %w", s.name, err)
}

// endVisit takes the sum of a visit's turns, and the time of its fastest collection or zero.
func (s *series) endVisit(visit *reading, collection time.Duration) {
	if s.collection == 0 || collection > 0 && collection < s.collection {
		s.collection = collection
	}
	s.levels = append(s.levels, visit.nanoseconds(collection))
	slices.Sort(s.levels)
}

// tolerance is a difference that is not worth more turns.
const tolerance = 0.03

// isDoubtful reports whether the median's interval is wide, or no second visit has
// confirmed the best. The samples share their visits, so they cannot show that.
func (s *series) isDoubtful() bool {
	var values []float64
	for i := range s.samples {
		values = append(values, s.samples[i].nanoseconds(s.collection))
	}
	isConfirmed := len(s.levels) > 1 && s.levels[1] <= s.levels[0]*(1+tolerance)
	return !isConfirmed || benchdata.Reach(values) > tolerance
}

// line returns a sample in Go benchmark format.
func (s *series) line(of *reading) string {
	name := s.name
	if procs := runtime.GOMAXPROCS(0); procs > 1 {
		name += fmt.Sprint("-", procs)
	}
	each := of.nanoseconds(s.collection)
	line := fmt.Sprintf("%s\t%8d\t%12.2f ns/op", name, of.operations, each)
	if s.bytes > 0 && each > 0 {
		line += fmt.Sprintf("\t%8.2f MB/s", float64(s.bytes)/each*1e3)
	}
	return line + fmt.Sprintf("\t%8d B/op\t%8d allocs/op\n", of.bytes, of.allocations)
}
