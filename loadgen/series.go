package loadgen

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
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

// Buckets count latencies. Bucket b starts at (16 + b%16) << (b/16) nanoseconds.
// Most are empty, so only the others are kept, and written as "b:count b:count".
type Buckets struct {
	// An entry is a bucket's number above its count, so entries sort by bucket.
	entries []uint64
}

const countBits = 54

func (b *Buckets) add(bucket int, n uint64) {
	key := uint64(bucket) << countBits
	i, _ := slices.BinarySearch(b.entries, key)
	if i == len(b.entries) || b.entries[i]>>countBits != uint64(bucket) {
		b.entries = slices.Insert(b.entries, i, key)
	}
	b.entries[i] += n
}

func (b Buckets) all(yield func(bucket int, n uint64) bool) {
	for _, e := range b.entries {
		if !yield(int(e>>countBits), e&(1<<countBits-1)) {
			return
		}
	}
}

// MarshalText implements [encoding.TextMarshaler].
func (b Buckets) MarshalText() (text []byte, _ error) {
	for bucket, n := range b.all {
		text = fmt.Appendf(text, "%d:%d ", bucket, n)
	}
	return bytes.TrimSpace(text), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (b *Buckets) UnmarshalText(text []byte) error {
	b.entries = nil
	for pair := range bytes.FieldsSeq(text) {
		left, right, _ := bytes.Cut(pair, []byte(":"))
		bucket, errBucket := strconv.ParseUint(string(left), 10, 64)
		n, errCount := strconv.ParseUint(string(right), 10, countBits-1) // a bit is left for adding
		if errBucket != nil || errCount != nil || bucket >= buckets {
			return errors.New("a point of the series is damaged")
		}
		b.add(int(bucket), n)
	}
	return nil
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
	for b, n := range p.Latency.all {
		if below += n; float64(below) >= percentile/100*float64(p.Requests) {
			return time.Duration(math.Ldexp(16.5+float64(b%16), b/16))
		}
	}
	return 0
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
		for bucket, n := range from.Latency.all {
			to.Latency.add(bucket, n)
		}
	}
}

func (s *Series) valid() bool {
	return s.StepSeconds >= 0 && s.StepSeconds < 1<<40 && s.StepSeconds&(s.StepSeconds-1) == 0
}
