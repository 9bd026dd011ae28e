package lanes

import (
	"crypto/md5"
	"slices"
	"strconv"
	"testing"
)

// A seriesTrial holds one Series against the standard library.
type seriesTrial struct {
	h      *Hasher
	alg    *algorithm
	series Series
	center int64
}

func TestSeries(t *testing.T) {
	// Among them are the edges of a thousand, and places where a number gains a digit.
	centers := []int64{1800000000, 1e9 - 7, 1e10 + 20, 1799999517, 990, 5, 1 << 62}
	reaches := []int64{40, 300, 0, 17, 2100}
	eachKernel(t, func(t *testing.T, h *Hasher, a *algorithm) {
		for size := range 140 {
			trial := seriesTrial{
				h:      h,
				alg:    a,
				series: Series{Prefix: noise[:size], SHA256: a.sha256},
				center: centers[size%len(centers)],
			}
			trial.checkReach(t, reaches[size%len(reaches)])
			trial.checkEveryWordCounts(t, size%32)
			trial.checkDigests(t, 1+size/2)
		}
	})
}

func (s seriesTrial) digestOf(n int64) []byte {
	message := strconv.AppendInt(slices.Clip(s.series.Prefix), n, 10)
	sum := standard(s.alg, message)
	return sum[:4*s.alg.words]
}

func (s seriesTrial) checkReach(t *testing.T, reach int64) {
	t.Helper()
	for _, d := range []int64{0, 1, -1, 16, -17, reach / 2, -reach / 2, reach, -reach, reach + 1, -reach - 1} {
		hidden := s.center + d
		inReach := max(d, -d) <= reach && hidden >= 0
		n, found := s.h.Search(s.series, s.digestOf(hidden), s.center, reach)
		if found != inReach || (found && n != hidden) {
			t.Fatalf("prefix %d, %d%+d within %d: got %d, %v", len(s.series.Prefix), s.center, d, reach, n, found)
		}
	}
}

// checkEveryWordCounts flips one bit in each word of a digest in turn.
func (s seriesTrial) checkEveryWordCounts(t *testing.T, bitOfWord int) {
	t.Helper()
	for bit := bitOfWord; bit < 32*s.alg.words; bit += 32 {
		almost := s.digestOf(s.center)
		almost[bit/8] ^= 1 << (bit % 8)
		if _, found := s.h.Search(s.series, almost, s.center, 20); found {
			t.Fatalf("a digest that is wrong in bit %d is found", bit)
		}
	}
}

func (s seriesTrial) checkDigests(t *testing.T, count int) {
	t.Helper()
	sums := make([][32]byte, count)
	s.h.Digests(s.series, s.center, sums)
	for i, sum := range sums {
		want := s.digestOf(s.center + int64(i))
		if !slices.Equal(sum[:len(want)], want) {
			t.Fatalf("prefix %d, %d+%d: wrong digest", len(s.series.Prefix), s.center, i)
		}
	}
}

func TestGenericStepsEqualTheKernels(t *testing.T) {
	all := algMD5.kernels
	defer func() { algMD5.kernels = all }()
	sum := md5.Sum([]byte("prefix1800000123"))
	for _, k := range all {
		k.steps = stepsGeneric
		algMD5.kernels = []kernel{k}
		h := Hasher{pinned: k.backend}
		n, _ := h.Search(Series{Prefix: []byte("prefix")}, sum[:], 1800000000, 300)
		if n != 1800000123 {
			t.Errorf("%s: found %d", k.backend, n)
		}
	}
}
