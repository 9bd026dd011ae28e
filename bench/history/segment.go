package history

import (
	"math"
	"slices"
	"strconv"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// Distances, in standard deviations of the noise.
const (
	leastStep  = 2 // a smaller step is a bend in a slope
	leastSpike = 3 // normal noise seldom goes further
)

// A scale is the one on which the noise of a series is about even.
type scale struct {
	to, back func(float64) float64
	// change turns the difference between two levels on the scale into a fraction.
	change func(difference float64) float64
}

// scaleOf is logarithmic, as changes are proportional, unless the series touches zero.
func scaleOf(points []Point) scale {
	if !slices.ContainsFunc(points, func(p Point) bool { return p.Value <= 0 }) {
		return scale{to: math.Log, back: math.Exp, change: math.Expm1}
	}
	largest := math.SmallestNonzeroFloat64
	for _, p := range points {
		largest = max(largest, math.Abs(p.Value))
	}
	return scale{
		to:     func(v float64) float64 { return v / largest },
		back:   func(y float64) float64 { return y * largest },
		change: func(difference float64) float64 { return difference },
	}
}

// segment finds shifts and drift in a series that is more than noise. It cuts it
// into the level or sloping pieces that fit best, at a price for each.
func (s *Series) segment(threshold float64) {
	scale := scaleOf(s.Points)
	var y []float64
	for _, p := range s.Points {
		y = append(y, scale.to(p.Value))
	}
	if !beyondNoise(y) {
		return
	}
	sigma := noiseOf(y)
	pieces := partition(withoutSpikes(y, sigma), sigma)
	drift := pieces[len(pieces)-1].last - pieces[0].first
	for i := 1; i < len(pieces); i++ {
		from, to := pieces[i-1].last, pieces[i].first
		step := to - from
		start := pieces[i].start
		switch {
		case start == 1: // one odd first point is no level
			drift -= step
		case matters(scale.change(step), threshold) && math.Abs(step) > leastStep*sigma:
			drift -= step
			s.Shifts = append(s.Shifts, Shift{
				Commit:      s.Points[start].Commit,
				From:        tidy(scale.back(from)),
				To:          tidy(scale.back(to)),
				Unconfirmed: start == len(y)-1,
			})
		}
	}
	if matters(scale.change(drift), threshold) {
		s.Drift = scale.change(drift)
	}
}

// tidy drops the last digits, which scaling there and back has spoilt.
func tidy(v float64) float64 {
	const digits = 10
	text := strconv.FormatFloat(v, 'g', digits, 64)
	v, _ = strconv.ParseFloat(text, 64)
	return v
}

// noiseOf estimates the standard deviation from the steps between neighbours,
// leaving out the few large ones that are shifts or spikes.
func noiseOf(y []float64) float64 {
	var steps []float64
	for i := 1; i < len(y); i++ {
		steps = append(steps, y[i]-y[i-1])
	}
	slope := benchdata.Median(steps)
	for i := range steps {
		steps[i] = math.Abs(steps[i] - slope)
	}
	slices.Sort(steps)
	const (
		normalQuartile = 1.63 // deviations, within which are three quarters of the steps of normal noise
		leastNoise     = 1e-4 // so that a piece has a price even in an exact series
	)
	upperQuartile := steps[(len(steps)-1)*3/4]
	return max(upperQuartile/normalQuartile, leastNoise)
}

// withoutSpikes levels single points that leave both neighbours far behind.
func withoutSpikes(y []float64, sigma float64) []float64 {
	clean := slices.Clone(y)
	for i := 1; i < len(y)-1; i++ {
		middle := benchdata.Median(y[i-1 : i+2])
		if math.Abs(y[i]-middle) > leastSpike*sigma {
			clean[i] = middle
		}
	}
	return clean
}
