package bench

import (
	"testing"
	"time"
)

// A batch that is warmed only in part fills its pools within the sample, and seems to allocate.
func TestASlowBenchmarkIsWarmedWithAWholeStep(t *testing.T) {
	var last int
	slow := benchmark{step: variants, prepare: func() (loop, error) {
		return func(n int) error {
			last = n
			time.Sleep(2 * slowStep)
			return nil
		}, nil
	}}
	s, err := newSampler(slow, Options{Time: time.Millisecond})
	if err != nil {
		t.Fatal(err)
	}
	if s.warmUp != variants || s.n != variants || last != variants {
		t.Errorf("it warms up with %d and samples %d, having tried %d", s.warmUp, s.n, last)
	}
}
