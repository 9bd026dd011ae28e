package trend

import (
	"math"
	"slices"

	"github.com/aclements/go-moremath/stats"
)

const (
	// fewestPoints leave two degrees of freedom beside a line.
	fewestPoints = 4
	// falseAlarm is the chance that noise passes for a trend. It is small because an
	// attack has hundreds of trends, and a search dozens of attacks.
	falseAlarm = 1e-5
)

// rise returns the slope of value over time, or zero if noise could explain it.
func rise(points []Point) float64 {
	if len(points) < fewestPoints {
		return 0
	}
	slope := medianSlope(points)
	if slope <= 0 {
		return 0
	}
	student := stats.TDist{V: float64(len(points) - 2)}
	if student.CDF(-slope/slopeError(points, slope)) > falseAlarm {
		return 0
	}
	return slope
}

// medianSlope is the Theil-Sen estimate, which one stall hardly moves.
func medianSlope(points []Point) float64 {
	slopes := make([]float64, 0, len(points)*(len(points)-1)/2)
	for i, late := range points {
		for _, early := range points[:i] {
			slopes = append(slopes, slopeBetween(early, late))
		}
	}
	slices.Sort(slopes)
	return slopes[len(slopes)/2]
}

func slopeBetween(early, late Point) float64 {
	span := late.Time - early.Time
	if span <= 0 {
		return 0
	}
	return (late.Value - early.Value) / span
}

// slopeError is the standard error of a slope. It takes for noise only the scatter
// between neighbours: a slower wander is the trend itself.
func slopeError(points []Point, slope float64) float64 {
	// The mean distance between two normal values, in standard deviations.
	const meanDistance = 2 / math.SqrtPi
	var scatter float64
	times := []float64{points[0].Time}
	for i, p := range points[1:] {
		before := points[i]
		scatter += math.Abs(p.Value - before.Value - slope*(p.Time-before.Time))
		times = append(times, p.Time)
	}
	gaps := float64(len(points) - 1)
	deviation := scatter / gaps / meanDistance
	return deviation / math.Sqrt(gaps*stats.Variance(times))
}
