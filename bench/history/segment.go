package history

import (
	"math"
	"slices"
	"strconv"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// A piece is a stretch of a series that one straight line describes.
type piece struct {
	start       int
	first, last float64 // the line's values at its ends
}

// segment finds shifts and drift. It cuts the series into the level or sloping
// pieces that fit best, at a price for each that noise alone would not repay.
func (s *Series) segment(threshold float64) {
	// Changes are proportional, so logarithms suit all but series that touch zero.
	scale, unscale := math.Log, math.Exp
	if slices.ContainsFunc(s.Points, func(p Point) bool { return p.Value <= 0 }) {
		scale, unscale = math.Asinh, math.Sinh
	}
	var y []float64
	for _, p := range s.Points {
		y = append(y, scale(p.Value))
	}
	const fewest = 4 // points to tell noise by
	if len(y) < fewest {
		return
	}
	sigma := noiseOf(y)
	pieces := partition(withoutSpikes(y, sigma), sigma)
	drift := pieces[len(pieces)-1].last - pieces[0].first
	for i := 1; i < len(pieces); i++ {
		from, to, start := pieces[i-1].last, pieces[i].first, pieces[i].start
		if start == 1 && len(y) > 2*fewest {
			drift -= to - from // one odd first point is no level
		} else if matters(to-from, threshold) && math.Abs(to-from) > 2*sigma {
			s.Shifts = append(s.Shifts, Shift{s.Points[start].Commit, tidy(unscale(from)), tidy(unscale(to)), start == len(y)-1})
			drift -= to - from
		}
	}
	if matters(drift, threshold) {
		s.Drift = math.Expm1(drift)
	}
}

// tidy drops the last digits, which scaling there and back has spoilt.
func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 10, 64), 64)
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
	// Three quarters of the steps of normal noise are within 1.63 deviations.
	const exact = 1e-4
	return max(steps[(len(steps)-1)*3/4]/1.63, exact)
}

// withoutSpikes levels single points that leave both neighbours far behind.
func withoutSpikes(y []float64, sigma float64) []float64 {
	clean := slices.Clone(y)
	for i := 1; i < len(y)-1; i++ {
		if middle := benchdata.Median(y[i-1 : i+2]); math.Abs(y[i]-middle) > clearly*sigma {
			clean[i] = middle
		}
	}
	return clean
}

// partition is optimal by dynamic programming over where the last piece starts.
func partition(y []float64, sigma float64) []piece {
	// The noise is itself estimated, and poorly from few points.
	price := sigma * sigma * (3*math.Log(float64(len(y))) + 4) * (1 + 10/float64(len(y)))
	const shortestSlope = 6
	cost, lastPiece := make([]float64, len(y)+1), make([]piece, len(y)+1)
	for end := 1; end <= len(y); end++ {
		cost[end] = math.Inf(1)
		var sum, squares, moment float64 // of y less its last value, x counting back from the end
		for start := end - 1; start >= 0; start-- {
			n, v := float64(end-start), y[start]-y[end-1]
			sum, squares, moment = sum+v, squares+v*v, moment+(n-1)*v
			level, residue := y[end-1]+sum/n, squares-sum*sum/n
			if c := cost[start] + price + residue; c < cost[end] {
				cost[end], lastPiece[end] = c, piece{start, level, level}
			}
			if n < shortestSlope {
				continue
			}
			middle, spread := (n-1)/2, n*(n*n-1)/12
			slope := (moment - middle*sum) / spread
			if c := cost[start] + 1.7*price + residue - slope*slope*spread; c < cost[end] {
				cost[end], lastPiece[end] = c, piece{start, level + slope*middle, level - slope*middle}
			}
		}
	}
	var pieces []piece
	for end := len(y); end > 0; end = lastPiece[end].start {
		pieces = append(pieces, lastPiece[end])
	}
	slices.Reverse(pieces)
	return pieces
}
