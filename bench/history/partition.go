package history

import (
	"math"
	"slices"
)

// A piece is a stretch of a series that one straight line describes.
type piece struct {
	start       int
	first, last float64 // the line's values at its ends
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
