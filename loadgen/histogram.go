package loadgen

import (
	"encoding/json"
	"errors"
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

// Histograms hold all that the percentiles of a summary come from.
type Histograms struct {
	Latency *Histogram `json:"latency"`
	Service *Histogram `json:"service"`
	Lag     *Histogram `json:"lag"`
}

func newHistograms() Histograms {
	return Histograms{Latency: newHistogram(), Service: newHistogram(), Lag: newHistogram()}
}

// A Histogram is an HDR histogram of nanoseconds, with its exact maximum.
type Histogram struct {
	hdr *hdrhistogram.Histogram
	max time.Duration
}

type histogramJSON struct {
	HDR string        `json:"hdr"` // HdrHistogram's compressed V2 encoding, in base64
	Max time.Duration `json:"max_ns"`
}

// MarshalJSON implements [json.Marshaler].
func (h *Histogram) MarshalJSON() ([]byte, error) {
	encoded, err := h.hdr.Encode(hdrhistogram.V2CompressedEncodingCookieBase)
	if err != nil {
		return nil, err
	}
	return json.Marshal(histogramJSON{HDR: string(encoded), Max: h.max})
}

// UnmarshalJSON implements [json.Unmarshaler].
func (h *Histogram) UnmarshalJSON(data []byte) (err error) {
	defer func() {
		if recover() != nil || err != nil { // the library trusts its input
			err = errors.New("a histogram is damaged")
		}
	}()
	var stored histogramJSON
	if err := json.Unmarshal(data, &stored); err != nil {
		return err
	}
	h.hdr, err = hdrhistogram.Decode([]byte(stored.HDR))
	h.max = stored.Max
	return err
}

func (h *Histogram) merge(other *Histogram) {
	h.hdr.Merge(other.hdr)
	h.max = max(h.max, other.max)
}

const (
	// longestRecorded is beyond any time limit in use. A longer value counts as this, but for the maximum.
	longestRecorded = 24 * time.Hour
	// significantDigits make a percentile right to one part in a thousand.
	significantDigits = 3
)

func newHistogram() *Histogram {
	return &Histogram{hdr: hdrhistogram.New(1, int64(longestRecorded), significantDigits)}
}

func (h *Histogram) add(d time.Duration) { h.addMany(d, 1) }

func (h *Histogram) addMany(d time.Duration, n uint64) {
	h.max = max(h.max, d)
	inRange := min(max(d, 0), longestRecorded)
	_ = h.hdr.RecordValues(int64(inRange), int64(n)) // it fails only out of range
}

func (h *Histogram) count() int64 { return h.hdr.TotalCount() }

// mean is in nanoseconds.
func (h *Histogram) mean() float64 {
	if h == nil {
		return 0
	}
	return h.hdr.Mean()
}

// at returns the least value that p percent of the values do not exceed.
func (h *Histogram) at(p float64) time.Duration {
	if h == nil || h.count() == 0 {
		return 0
	}
	const roundingError = 1e-9 // which must not lift a whole rank to the next
	n := float64(h.count())
	// The library rounds a rank to the nearest, so its value may cover less than p.
	rank := max(math.Ceil(p/100*n-roundingError), 1)
	value := h.hdr.ValueAtPercentile(100 * rank / n)
	return min(time.Duration(value), h.max)
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (h *Histogram) percentiles() Percentiles {
	return Percentiles{
		P50:  milliseconds(h.at(50)),
		P90:  milliseconds(h.at(90)),
		P99:  milliseconds(h.at(99)),
		P999: milliseconds(h.at(99.9)),
		Max:  milliseconds(h.max),
	}
}
