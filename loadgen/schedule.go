package loadgen

import (
	"math/bits"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// A schedule gives the times at which requests are due, one after another,
// whatever has become of the earlier ones. It reports false at its end.
type schedule func() (due time.Duration, ok bool)

func newSchedule(pacer vegeta.Pacer, duration time.Duration) schedule {
	var n uint64
	if rate, constant := pacer.(vegeta.Rate); constant {
		return func() (time.Duration, bool) {
			due := dueAt(rate, n)
			n++
			return due, duration == 0 || due < duration
		}
	}
	// A pacer that is behind says only "now". Asked on a clock that is never
	// late, it gives the time that it meant.
	var due time.Duration
	return func() (time.Duration, bool) {
		wait, stop := pacer.Pace(due, n)
		due, n = due+max(wait, 0), n+1
		return due, !stop && (duration == 0 || due <= duration)
	}
}

// dueAt returns when request number n, from 0, is due at a constant rate.
func dueAt(rate vegeta.Rate, n uint64) time.Duration {
	hi, lo := bits.Mul64(n, uint64(rate.Per))
	due, _ := bits.Div64(hi, lo, uint64(rate.Freq))
	return time.Duration(due)
}
