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

const (
	// shortestSlope keeps a step among a few points from passing for a slope.
	shortestSlope = 6
	// slopePrice is that of a sloping piece, in level ones: it has one more number to fit noise with.
	slopePrice = 1.7
)

// priceOfPiece is the squared error that one more level piece must save, in a series of n.
func priceOfPiece(n int, sigma float64) float64 {
	// The best of n places to cut gains about log n variances from noise alone.
	variances := 3*math.Log(float64(n)) + 4
	// The noise is itself estimated, and poorly from few points.
	doubt := 1 + 10/float64(n)
	return sigma * sigma * variances * doubt
}

// partition returns the pieces with the least squared error and price together. It
// is optimal, by dynamic programming over where the last piece starts.
func partition(y []float64, sigma float64) []piece {
	price := priceOfPiece(len(y), sigma)
	cost := make([]float64, len(y)+1)    // of the best partition of y[:i]
	lastPiece := make([]piece, len(y)+1) // of that partition
	for end := 1; end <= len(y); end++ {
		cost[end] = math.Inf(1)
		consider := func(p piece, ownCost float64) {
			if total := cost[p.start] + ownCost; total < cost[end] {
				cost[end] = total
				lastPiece[end] = p
			}
		}
		f := fit{start: end, origin: y[end-1]}
		for f.start > 0 {
			f.prepend(y[f.start-1])
			level, residue := f.level()
			consider(level, price+residue)
			if f.n >= shortestSlope {
				slope, residue := f.slope()
				consider(slope, slopePrice*price+residue)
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

// A fit is the sums for least squares over a stretch that grows backwards from its end.
type fit struct {
	start   int
	origin  float64 // the last value; the sums are of differences from it, to keep their digits
	n       float64
	sum     float64
	squares float64
	moment  float64 // each difference times its distance from the end
}

func (f *fit) prepend(y float64) {
	difference := y - f.origin
	f.sum += difference
	f.squares += difference * difference
	f.moment += f.n * difference
	f.n++
	f.start--
}

// level returns the best level piece, and the squared error that it leaves.
func (f *fit) level() (p piece, residue float64) {
	mean := f.origin + f.sum/f.n
	return piece{start: f.start, first: mean, last: mean}, f.squares - f.sum*f.sum/f.n
}

// slope is level for the best sloping piece.
func (f *fit) slope() (p piece, residue float64) {
	p, residue = f.level()
	middle := (f.n - 1) / 2
	spread := spreadOf(f.n)
	fall := (f.moment - middle*f.sum) / spread // from one point to the next
	p.first += fall * middle
	p.last -= fall * middle
	return p, residue - fall*fall*spread
}
