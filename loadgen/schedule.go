package loadgen

import (
	"math/bits"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// A schedule gives the times at which requests are due, one after another,
// whatever has become of the earlier ones. It reports false at its end.
type schedule func() (due time.Duration, ok bool)

// newSchedule has no end of its own if duration is zero.
func newSchedule(pacer vegeta.Pacer, duration time.Duration) schedule {
	if rate, constant := pacer.(vegeta.Rate); constant {
		return constantSchedule(rate, duration)
	}
	return pacerSchedule(pacer, duration)
}

func constantSchedule(rate vegeta.Rate, duration time.Duration) schedule {
	var n uint64
	return func() (time.Duration, bool) {
		due := dueAt(rate, n)
		n++
		return due, duration == 0 || due < duration
	}
}

// pacerSchedule asks the pacer on a clock that is never late, so that it gives the
// time that it meant. A pacer that is behind says only "now".
func pacerSchedule(pacer vegeta.Pacer, duration time.Duration) schedule {
	var n uint64
	var due time.Duration
	return func() (time.Duration, bool) {
		wait, stop := pacer.Pace(due, n)
		due += max(wait, 0)
		n++
		inTime := duration == 0 || due <= duration
		return due, inTime && !stop
	}
}

// dueAt returns when request number n, from 0, is due at a constant rate.
func dueAt(rate vegeta.Rate, n uint64) time.Duration {
	hi, lo := bits.Mul64(n, uint64(rate.Per)) // the product can overflow 64 bits
	due, _ := bits.Div64(hi, lo, uint64(rate.Freq))
	return time.Duration(due)
}
