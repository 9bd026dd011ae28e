package history

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aclements/go-moremath/stats"
)

// fewestPoints is the shortest series in which a change can be told from noise.
// A machine with two speeds gives two fast commits beside two slow ones in one
// series of eight, but three beside three in one of 32.
const fewestPoints = 6

// beyondNoise is true of less than 5 % of series whose points are independent
// draws from one distribution, whatever its shape and their number.
func beyondNoise(y []float64) bool {
	if len(y) < fewestPoints || slices.Min(y) == slices.Max(y) {
		return false
	}
	return hasCleanBreak(y) || orderMatters(y)
}

// hasCleanBreak reports whether the series falls into a before and an after that
// are further apart than either is wide. It finds large changes on few points,
// where their order alone proves nothing.
func hasCleanBreak(y []float64) bool {
	before, after := shortestLevels(len(y))
	for cut := before; cut <= len(y)-after; cut++ {
		lowBefore, highBefore := stats.Bounds(y[:cut])
		lowAfter, highAfter := stats.Bounds(y[cut:])
		gap := max(lowAfter-highBefore, lowBefore-highAfter)
		if gap > max(highBefore-lowBefore, highAfter-lowAfter) {
			return true
		}
	}
	return false
}

// shortestLevels returns the points that a clean break needs on each side, in a series of n.
func shortestLevels(n int) (before, after int) {
	// These are the lengths from which two speeds that come and go at random seldom
	// leave a level of only two points at either end, or of one at the newest.
	const allowsTwo, allowsNewest = 9, 16
	switch {
	case n >= allowsNewest:
		return 2, 1
	case n >= allowsTwo:
		return 2, 2
	}
	return fewestPoints / 2, fewestPoints / 2
}

// orderMatters is a permutation test: noise looks no different when it is shuffled.
// It errs in 2.5 % of series, which leaves as much for hasCleanBreak.
func orderMatters(y []float64) bool {
	const shuffles, mostRivals = 399, 9 // (9+1)/(399+1)
	scores := normalScores(y)
	sums := make([]float64, len(y)+1)
	observed := contrast(scores, sums)
	rng := rand.New(rand.NewPCG(1, 1)) // one history always gives one answer
	rivals := 0
	for range shuffles {
		rng.Shuffle(len(scores), func(i, j int) { scores[i], scores[j] = scores[j], scores[i] })
		if contrast(scores, sums) >= observed-rounding {
			rivals++
		}
		if rivals > mostRivals {
			return false
		}
	}
	return true
}

// normalScores replaces each value by what its rank would be worth in normal
// noise, so that a stray point weighs no more than any other highest one. The
// scores add up to zero.
func normalScores(y []float64) []float64 {
	sorted := slices.Sorted(slices.Values(y))
	scores := make([]float64, len(y))
	for i, v := range y {
		below, _ := slices.BinarySearch(sorted, v)
		upTo, _ := slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
		quantile := float64(below+upTo) / float64(2*len(y)) // equal values share the middle of their ranks
		scores[i] = stats.StdNormal.InvCDF(quantile)
	}
	mean := stats.Mean(scores)
	for i := range scores {
		scores[i] -= mean
	}
	return scores
}

// trend is how clearly the scores rise or fall, as a squared z-score.
func trend(scores []float64) float64 {
	var moment float64
	for i, score := range scores {
		moment += float64(i) * score
	}
	return moment * moment / spreadOf(float64(len(scores)))
}

// spreadOf returns the sum of the squared distances of 0, 1 … n-1 from their middle.
func spreadOf(n float64) float64 { return n * (n*n - 1) / 12 }

// contrast is the trend or, if that is more, how far the most unusual stretch stands
// out from the rest. It works in sums, which has one element more than scores.
func contrast(scores, sums []float64) float64 {
	n := len(scores)
	for i, score := range scores {
		sums[i+1] = sums[i] + score
	}
	weight := func(length int) float64 { return float64(n) / float64(length*(n-length)) }
	most := trend(scores)
	for length := 2; length < n; length++ { // a shift
		most = max(most, sums[length]*sums[length]*weight(length))
	}
	// Stretches in the middle are a shift that was undone. They are many, so they count for less.
	const discount = 0.7
	for length := 2; length <= n/2; length += (length + 1) / 2 { // lengths close together tell the same
		var furthest float64
		for end := length; end <= n; end++ {
			furthest = max(furthest, math.Abs(sums[end]-sums[end-length]))
		}
		most = max(most, discount*furthest*furthest*weight(length))
	}
	return most
}
