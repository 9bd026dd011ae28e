package loadgen

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"time"
)

// A Series is an attack over time. Its points lie on a grid of Unix time, so the
// series of different machines add up.
type Series struct {
	// StepSeconds is 1, or a power of two if that would make too many points.
	StepSeconds int64   `json:"step_seconds"`
	Points      []Point `json:"points"`
}

// A Point is the requests that were due in one step.
type Point struct {
	Time      int64  `json:"time"` // Unix seconds
	Requests  uint64 `json:"requests"`
	Successes uint64 `json:"successes"`
	// Their latencies, counted from the bucket First on. Bucket b starts at
	// (16 + b%16) << (b/16) nanoseconds.
	First  int      `json:"first"`
	Counts []uint64 `json:"counts"`
}

const (
	mostPoints = 3600
	buckets    = 16 * 60
)

func bucketOf(latency time.Duration) int {
	ns := uint64(max(latency, 16))
	shift := bits.Len64(ns) - 5
	return 16*shift + int(ns>>shift) - 16
}

// LatencyAt returns a percentile, 0 to 100, of the point's latency, within 3 %.
func (p *Point) LatencyAt(percentile float64) time.Duration {
	var below uint64
	for i, n := range p.Counts {
		if below += n; n > 0 && float64(below) >= percentile/100*float64(p.Requests) {
			b := p.First + i
			return time.Duration(math.Ldexp(16.5+float64(b%16), b/16))
		}
	}
	return 0
}

func (p *Point) count(bucket int, n uint64) {
	switch {
	case len(p.Counts) == 0:
		p.First, p.Counts = bucket, make([]uint64, 1)
	case bucket < p.First:
		p.First, p.Counts = bucket, append(make([]uint64, p.First-bucket), p.Counts...)
	case bucket >= p.First+len(p.Counts):
		p.Counts = append(p.Counts, make([]uint64, bucket+1-p.First-len(p.Counts))...)
	}
	p.Counts[bucket-p.First] += n
}

// at finds or makes the point of a second.
func (s *Series) at(second int64) *Point {
	s.StepSeconds = max(s.StepSeconds, 1)
	start := second &^ (s.StepSeconds - 1)
	if last := len(s.Points) - 1; last >= 0 && s.Points[last].Time == start {
		return &s.Points[last]
	}
	i, found := slices.BinarySearchFunc(s.Points, start, func(p Point, t int64) int { return cmp.Compare(p.Time, t) })
	if !found && len(s.Points) >= mostPoints {
		s.coarsen(2 * s.StepSeconds)
		return s.at(second)
	} else if !found {
		s.Points = slices.Insert(s.Points, i, Point{Time: start})
	}
	return &s.Points[i]
}

func (s *Series) coarsen(step int64) {
	finer := *s
	*s = Series{StepSeconds: step}
	s.merge(&finer)
}

func (s *Series) merge(other *Series) {
	if other.StepSeconds > s.StepSeconds {
		s.coarsen(other.StepSeconds)
	}
	for _, from := range other.Points {
		to := s.at(from.Time)
		to.Requests, to.Successes = to.Requests+from.Requests, to.Successes+from.Successes
		for i, n := range from.Counts {
			to.count(from.First+i, n)
		}
	}
}

func (s *Series) valid() bool {
	return s.StepSeconds >= 0 && s.StepSeconds < 1<<40 && s.StepSeconds&(s.StepSeconds-1) == 0 &&
		!slices.ContainsFunc(s.Points, func(p Point) bool { return p.First < 0 || p.First > buckets-len(p.Counts) })
}
