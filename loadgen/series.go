package loadgen

import (
	"cmp"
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
	// Latency is their latencies in a coarse histogram.
	Latency Buckets `json:"latency_buckets"`
}

const (
	// mostPoints are an hour in seconds, and more than a chart has pixels for.
	mostPoints = 3600
	// longestStep, in seconds, is beyond any real series and far from overflowing.
	longestStep = 1 << 40
)

// LatencyAt returns a percentile, 0 to 100, of the point's latency, within 3 %.
func (p *Point) LatencyAt(percentile float64) time.Duration {
	var below uint64
	for bucket, n := range p.Latency.all {
		below += n
		if float64(below) >= percentile/100*float64(p.Requests) {
			return middleOf(bucket)
		}
	}
	return 0
}

// at finds or makes the point of a second.
func (s *Series) at(second int64) *Point {
	s.StepSeconds = max(s.StepSeconds, 1)
	start := second &^ (s.StepSeconds - 1) // rounded down to the step
	if last := len(s.Points) - 1; last >= 0 && s.Points[last].Time == start {
		return &s.Points[last]
	}
	byTime := func(p Point, t int64) int { return cmp.Compare(p.Time, t) }
	i, found := slices.BinarySearchFunc(s.Points, start, byTime)
	if found {
		return &s.Points[i]
	}
	if len(s.Points) >= mostPoints {
		s.coarsen(2 * s.StepSeconds)
		return s.at(second)
	}
	s.Points = slices.Insert(s.Points, i, Point{Time: start})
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
		to.Requests += from.Requests
		to.Successes += from.Successes
		for bucket, n := range from.Latency.all {
			to.Latency.add(bucket, n)
		}
	}
}

func (s *Series) valid() bool {
	step := s.StepSeconds
	zeroOrPowerOfTwo := step >= 0 && step&(step-1) == 0
	return zeroOrPowerOfTwo && step < longestStep
}
