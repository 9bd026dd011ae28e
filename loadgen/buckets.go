package loadgen

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"time"
)

// Buckets count latencies. Bucket b starts at (16 + b%16) << (b/16) nanoseconds.
// Most are empty, so only the others are kept, and written as "b:count b:count".
type Buckets struct {
	// An entry is a bucket's number above its count, so entries sort by bucket.
	entries []uint64
}

const (
	// Each doubling of the latency has 16 buckets, so the middle of one is within 3 % of its values.
	fractionBits = 4
	perDoubling  = 1 << fractionBits
	// buckets reach past the longest time.Duration.
	buckets = perDoubling * 60

	// countBits leave the ten bits of an entry that a bucket's number needs.
	countBits = 54
	countMask = 1<<countBits - 1
)

func bucketOf(latency time.Duration) int {
	ns := uint64(max(latency, perDoubling))
	doublings := bits.Len64(ns) - 1 - fractionBits
	fraction := int(ns>>doublings) - perDoubling
	return perDoubling*doublings + fraction
}

func middleOf(bucket int) time.Duration {
	doublings, fraction := bucket/perDoubling, bucket%perDoubling
	return time.Duration(math.Ldexp(perDoubling+float64(fraction)+0.5, doublings))
}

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
		if !yield(int(e>>countBits), e&countMask) {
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
