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

func newHistograms() Histograms { return Histograms{newHistogram(), newHistogram(), newHistogram()} }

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
	return json.Marshal(histogramJSON{string(encoded), h.max})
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

const longestRecorded = 24 * time.Hour

func newHistogram() *Histogram {
	return &Histogram{hdr: hdrhistogram.New(1, int64(longestRecorded), 3)}
}

func (h *Histogram) add(d time.Duration) { h.addMany(d, 1) }

func (h *Histogram) addMany(d time.Duration, n uint64) {
	h.max = max(h.max, d)
	_ = h.hdr.RecordValues(int64(min(max(d, 0), longestRecorded)), int64(n)) // in range, so it cannot fail
}

func (h *Histogram) count() int64 { return h.hdr.TotalCount() }

// at returns the least value that p percent of the values do not exceed.
func (h *Histogram) at(p float64) time.Duration {
	if h == nil || h.count() == 0 {
		return 0
	}
	n := float64(h.count())
	// The library rounds a rank to the nearest, so its value may cover less than p.
	rank := max(math.Ceil(p/100*n-1e-9), 1)
	return min(time.Duration(h.hdr.ValueAtPercentile(100*rank/n)), h.max)
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func (h *Histogram) percentiles() Percentiles {
	return Percentiles{
		milliseconds(h.at(50)), milliseconds(h.at(90)), milliseconds(h.at(99)), milliseconds(h.at(99.9)), milliseconds(h.max),
	}
}
