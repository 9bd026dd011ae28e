package loadgen

import "time"

// A Shard is one of Count attacks that share a schedule: it sends the requests
// whose place in the schedule is Index modulo Count. The zero value is the whole.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// MaxShards is the most that an attack can be cut into.
const MaxShards = 100_000

func (s Shard) valid() bool { return s.Index >= 0 && s.Index < s.Count && s.Count <= MaxShards }

// take keeps the shard's part of a schedule.
func (s Shard) take(whole schedule) schedule {
	skip := s.Index
	return func() (due time.Duration, ok bool) {
		for range skip + 1 {
			if due, ok = whole(); !ok {
				break
			}
		}
		skip = s.Count - 1
		return due, ok
	}
}

// A ShardReport is how one shard went.
type ShardReport struct {
	Shard
	Start       time.Time `json:"start"`
	LateSeconds float64   `json:"late_seconds,omitempty"`
	Interrupted bool      `json:"interrupted,omitempty"`
	Saturated   bool      `json:"saturated,omitempty"`
	// ClockOffset is how far the shard's clock was ahead of the coordinator's,
	// in seconds, if a coordinator could tell.
	ClockOffset *float64 `json:"clock_offset_seconds,omitempty"`
}

// tolerance is how far apart shards may start and still count as one load.
const tolerance = 100 * time.Millisecond
