package history

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sigbench/sigbench/internal/benchdata"
)

var trials = flag.Int("trials", 1000, "series of each length and kind of noise")

func sometimes(share, size float64) func(*rand.Rand) float64 {
	return func(rng *rand.Rand) float64 {
		if rng.Float64() < share {
			return size + 0.01*rng.NormFloat64()
		}
		return 0.01 * rng.NormFloat64()
	}
}

// cauchy has its farthest draws reined in, so that their exponentials stay finite.
func cauchy(rng *rand.Rand) float64 { return math.Asinh(0.03 * rng.NormFloat64() / rng.NormFloat64()) }

// noises draw the logarithm of a measurement.
var noises = map[string]func(*rand.Rand) float64{
	"normal":       func(rng *rand.Rand) float64 { return 0.1 * rng.NormFloat64() },
	"uniform":      func(rng *rand.Rand) float64 { return 0.3 * rng.Float64() },
	"only slower":  func(rng *rand.Rand) float64 { return 0.1 * rng.ExpFloat64() },
	"heavy tails":  cauchy,
	"rounded":      func(rng *rand.Rand) float64 { return 0.1 * math.Round(0.4*rng.NormFloat64()) },
	"rare stalls":  sometimes(0.05, 0.5),
	"often stalls": sometimes(0.2, 0.5),
	"two speeds":   sometimes(0.5, 0.3),
}

func segmented(length int, value func(commit int) float64) *Series {
	s := new(Series)
	for i := range length {
		s.Points = append(s.Points, Point{Commit: fmt.Sprint("c", i), Value: value(i)})
	}
	s.segment(0)
	return s
}

// checkRate allows a twentieth of the series a finding. Long ones get fewer trials.
func checkRate(t *testing.T, name string, length int, analyse func() *Series) {
	t.Helper()
	series := min(*trials, *trials*20/length)
	series = max(series, *trials/5)
	found := 0
	for range series {
		if findings(analyse()) != "" {
			found++
		}
	}
	t.Logf("%s, %d commits: %.1f %%", name, length, 100*float64(found)/float64(series))
	if found > series/20 {
		t.Errorf("%s, %d commits: a finding in %d of %d series", name, length, found, series)
	}
}

func TestNoiseSeldomShowsAChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, name := range slices.Sorted(maps.Keys(noises)) {
		for _, length := range []int{2, 4, 5, 6, 7, 8, 9, 10, 12, 16, 20, 40, 100, 500} {
			checkRate(t, name, length, func() *Series {
				return segmented(length, func(int) float64 { return math.Exp(noises[name](rng)) })
			})
		}
	}
}

func TestNoisyGatesSeldomShowAChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, rounds := range []int{8, 26} {
		// Estimates and errors as the gate makes them.
		measured := make([]value, 20**trials)
		for i := range measured {
			logRatios := make([]float64, rounds)
			for round := range logRatios {
				logRatios[round] = 0.1 * rng.NormFloat64()
			}
			mean, halfWidth := benchdata.TrimmedMean(logRatios, 0.05)
			measured[i] = value{Value: math.Exp(mean), Base: 1, Error: halfWidth / highEnd, Rounds: rounds}
		}
		for _, length := range []int{1, 4, 20, 100} {
			checkRate(t, fmt.Sprint(rounds, " rounds"), length, func() *Series {
				var commits [][]observation
				for i := range length {
					e := &entry{Commit: fmt.Sprint(i + 1), Base: fmt.Sprint(i)}
					commits = append(commits, []observation{{e, measured[rng.IntN(len(measured))]}})
				}
				s := new(Series)
				s.chain(commits, 0.02)
				return s
			})
		}
	}
}

func TestRealShiftsAreFound(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		length int
		level  func(int) float64
		noise  func(*rand.Rand) float64
		want   string
	}{
		{6, step(3, 0.2), sometimes(0, 0), "c3"},
		{8, step(4, 0.1), sometimes(0, 0), "c4"},
		{10, step(8, 0.2), sometimes(0, 0), "c8"},
		{16, step(15, 0.2), sometimes(0, 0), "c15"},
		{20, step(10, 0.06), sometimes(0, 0), "c10"},
		{40, step(20, 0.1), sometimes(0.03, 0.5), "c20"},
		{100, func(i int) float64 { return step(50, 0.2)(i) / step(55, 0.2)(i) }, sometimes(0, 0), "c50"},
	} {
		const series = 100
		found := 0
		for range series {
			s := segmented(c.length, func(i int) float64 { return c.level(i) * math.Exp(c.noise(rng)) })
			if slices.ContainsFunc(s.Shifts, func(shift Shift) bool { return shift.Commit == c.want }) {
				found++
			}
		}
		t.Logf("%s of %d commits: %d %%", c.want, c.length, found)
		if found < series*9/10 {
			t.Errorf("%s of %d commits is found in %d of %d series", c.want, c.length, found, series)
		}
	}
}

func TestSteadyDriftShowsInAFewCommits(t *testing.T) {
	s := segmented(6, func(i int) float64 { return math.Pow(1.05, float64(i)) })
	if want := math.Pow(1.05, 5) - 1; math.Abs(s.Drift-want) > 1e-6 || len(s.Shifts) > 0 {
		t.Errorf("got %+v", s)
	}
}

func TestASmallTimeRisesFromZero(t *testing.T) {
	s := segmented(6, func(i int) float64 { return 5e-7 * float64(i/3) })
	if want := []Shift{{Commit: "c3", To: 5e-7}}; !slices.Equal(s.Shifts, want) || s.Drift != 0 {
		t.Errorf("got %+v", s)
	}
}
