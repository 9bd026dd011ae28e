package capacity

import (
	"math"
	"strconv"
)

const (
	// precision is the gap between a pass and a failure at which the search ends.
	precision = 0.02
	// longestStride keeps any step within twice a rate that has passed.
	longestStride = 2
)

// A bracket closes in on the rate at which steps begin to fail.
type bracket struct {
	passed, failed float64 // zero until there is such a rate
	stride         float64 // the factor of the next move, until there are both
	most           float64
}

// next takes in a step, and returns the rate to try after it, or zero at the end.
func (b *bracket) next(rate float64, passed bool) float64 {
	if passed {
		b.passed = rate
	} else {
		b.failed = rate
	}
	stride := b.stride
	b.stride = min(stride*stride, longestStride)
	switch {
	case b.failed == 0 && rate < b.most:
		return min(rounded(rate*stride), b.most)
	case b.passed == 0 && rate > lowestRate:
		return max(rounded(rate/stride), lowestRate)
	case b.passed > 0 && b.failed > b.passed*(1+precision):
		return rounded(math.Sqrt(b.passed * b.failed))
	}
	return 0
}

// phase names the move that leads to the next rate.
func (b *bracket) phase() string {
	switch {
	case b.failed == 0:
		return "double"
	case b.passed == 0:
		return "halve"
	}
	return "bisect"
}

// rounded keeps four digits.
func rounded(rate float64) float64 {
	text := strconv.FormatFloat(rate, 'e', 3, 64)
	rate, _ = strconv.ParseFloat(text, 64) // it has just been written
	return rate
}
