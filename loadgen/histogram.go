package loadgen

import (
	"math"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

// Percentiles are in milliseconds, and right to one part in a thousand.
type Percentiles struct {
	P50  float64 `json:"p50"`
	P90  float64 `json:"p90"`
	P99  float64 `json:"p99"`
	P999 float64 `json:"p999"`
	Max  float64 `json:"max"`
}

// A histogram is an HDR histogram of nanoseconds, with its exact maximum.
type histogram struct {
	hdr *hdrhistogram.Histogram
	max time.Duration
}

const longestRecorded = 24 * time.Hour

func newHistogram() *histogram {
	return &histogram{hdr: hdrhistogram.New(1, int64(longestRecorded), 3)}
}

func (h *histogram) add(d time.Duration) {
	h.max = max(h.max, d)
	_ = h.hdr.RecordValue(int64(min(max(d, 0), longestRecorded))) // in range, so it cannot fail
}

func (h *histogram) count() int64 { return h.hdr.TotalCount() }

// at returns the least value that p percent of the values do not exceed.
func (h *histogram) at(p float64) time.Duration {
	n := float64(h.count())
	if n == 0 {
		return 0
	}
	// The library rounds a rank to the nearest, so its value may cover less than p.
	rank := max(math.Ceil(p/100*n-1e-9), 1)
	return min(time.Duration(h.hdr.ValueAtPercentile(100*rank/n)), h.max)
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (h *histogram) percentiles() Percentiles {
	return Percentiles{
		milliseconds(h.at(50)), milliseconds(h.at(90)), milliseconds(h.at(99)), milliseconds(h.at(99.9)), milliseconds(h.max),
	}
}
