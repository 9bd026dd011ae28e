package gate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate/internal/stopwatch"
)

// A simulation plays rounds on a machine whose speed swings widely between them.
type simulation struct {
	factor, bias float64 // of the work tree, and of whoever is second in a round
	noise        float64 // of a round's ratio
	strays       float64 // the share of readings with ten times the noise
}

func (s simulation) round(rng *rand.Rand, factor float64) (round [2]reading) {
	noise := s.noise
	if rng.Float64() < s.strays {
		noise *= 10
	}
	round[0].seconds = 1 + rng.Float64()
	round[1].seconds = round[0].seconds * factor * math.Exp(s.bias+noise*rng.NormFloat64())
	return round
}

func (s simulation) play(rng *rand.Rand) *benchmark {
	const threshold, total = 0.02, 100
	b := &benchmark{layout: &layout{pkg: new(pkg)}}
	for done := false; !done; done = b.judge(threshold, total, false) {
		b.rounds = append(b.rounds, s.round(rng, s.factor))
		if b.wantsControl(threshold) {
			b.controls = append(b.controls, s.round(rng, 1))
		}
	}
	return b
}

func TestVerdictsOnSimulatedRounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name string
		simulation
		want       compare.Verdict
		percent    int // at least
		mostRounds int // on average
	}{
		{"no change", simulation{factor: 1, noise: 0.01}, compare.Same, 100, 9},
		{"no change, noisy", simulation{factor: 1, noise: 0.04}, compare.Same, 99, 28},
		{"no change, heavy tails", simulation{factor: 1, noise: 0.03, strays: 0.1}, compare.Same, 99, 28},
		{"under threshold", simulation{factor: 1.01, noise: 0.007}, compare.Same, 100, 10},
		{"5 % slower", simulation{factor: 1.05, noise: 0.015}, compare.Slower, 99, 18},
		{"5 %, heavy tails", simulation{factor: 1.05, noise: 0.03, strays: 0.1}, compare.Slower, 99, 50},
		{"twice as slow", simulation{factor: 2, noise: 0.01}, compare.Slower, 100, 8},
		{"10 % faster", simulation{factor: 0.9, noise: 0.01}, compare.Faster, 97, 8},
		{"too noisy", simulation{factor: 1, noise: 0.7}, compare.Inconclusive, 97, mostRounds},
		{"biased", simulation{factor: 1, bias: 0.05, noise: 0.01}, compare.Inconclusive, 100, mostRounds},
	} {
		const trials = 500
		verdicts := map[compare.Verdict]int{}
		rounds := 0
		for range trials {
			b := c.play(rng)
			rounds += len(b.rounds)
			verdicts[b.rows[0].Verdict]++
		}
		isBlamed := c.want != compare.Slower && verdicts[compare.Slower] > 0
		if isBlamed || verdicts[c.want] < trials*c.percent/100 || rounds > c.mostRounds*trials {
			t.Errorf("%s: %v after %d rounds on average", c.name, verdicts, rounds/trials)
		}
	}
}

// roundsOf returns a look's rounds, with these ratios in turn.
func roundsOf(ratios ...float64) (rounds [][2]reading) {
	for i := range looks[0] {
		rounds = append(rounds, [2]reading{{seconds: 1}, {seconds: ratios[i%len(ratios)]}})
	}
	return rounds
}

func TestASlowdownMustBeatTheControl(t *testing.T) {
	for want, controls := range map[compare.Verdict][][2]reading{
		compare.Slower:       roundsOf(1.01, 0.99),
		compare.Inconclusive: roundsOf(1.1, 1/1.1),
	} {
		b := &benchmark{layout: &layout{pkg: new(pkg)}, rounds: roundsOf(1.05, 1.051), controls: controls}
		b.judge(0.02, 1, false)
		if b.rows[0].Verdict != want {
			t.Errorf("got %s, want %s", b.rows[0].Verdict, want)
		}
	}
}

func TestAControlThatLooksBiasedGetsMoreRounds(t *testing.T) {
	for factor, want := range map[float64]bool{1: false, 1.05: true, 0.95: true} {
		b := &benchmark{rounds: roundsOf(1), controls: roundsOf(factor, factor+0.001)}
		if got := b.wantsControl(0.02); got != want {
			t.Errorf("a control of %v wants more: %v", factor, got)
		}
	}
}

func TestNoiseIsThatOfTheMedianBenchmark(t *testing.T) {
	p := &pkg{benchmarks: []*benchmark{
		{controls: roundsOf(1)},
		{controls: roundsOf(1.03, 1/1.03)},
		{controls: roundsOf(2)},
		{}, // unchanged
	}}
	if got := medianNoise([]*pkg{p}); math.Abs(got-0.03) > 1e-9 {
		t.Errorf("got %v", got)
	}
}

func TestRoundsOnAllCoresCallForWallTime(t *testing.T) {
	scattered := roundsOf(0.3, 3.5)
	for _, c := range []struct {
		onOne, onAll [][2]reading
		why          string
		isClear      bool
	}{
		{roundsOf(1), nil, "", false},
		{roundsOf(1), roundsOf(0.9, 1.1), "", true},
		{roundsOf(1), roundsOf(1.5, 1.7), "it looks slower on all cores than on one", true},
		{roundsOf(1), scattered, "", false},
		{roundsOf(1), slices.Repeat(scattered, 4), "it may be slower on all cores than on one", true},
		{roundsOf(1.5), roundsOf(1.5, 1.7), "", true},
		{roundsOf(1.1), roundsOf(0.5, 0.6), "it takes more CPU time, but looks faster on all cores", true},
	} {
		b := &benchmark{rounds: c.onOne, onAllCores: c.onAll}
		if why, isClear := b.judgeContention(0.02); why != c.why || isClear != c.isClear {
			t.Errorf("got %q, %v, want %q, %v", why, isClear, c.why, c.isClear)
		}
	}
}

// allocating returns a reading as go test and the stopwatch would give it.
func allocating(perOp float64) reading {
	const n = 1000
	return reading{
		seconds: 1,
		allocs:  math.Floor(perOp),
		lap:     stopwatch.Lap{Iterations: n, Allocations: uint64(perOp * n)},
	}
}

func TestOnlyAClearRiseInAllocationsFails(t *testing.T) {
	for _, c := range []struct {
		old, cur, again float64 // again is the base in the control
		want            compare.Verdict
	}{
		{100, 101, 100, compare.Slower},
		{0, 1, 0, compare.Slower},
		{101, 100, 101, compare.Faster},
		{100, 101, 101, compare.Same},
		{100, 103, 101, compare.Slower},
		{4.99, 5.01, 4.99, compare.Same},
	} {
		b := &benchmark{layout: &layout{pkg: new(pkg)}}
		for range looks[0] {
			b.rounds = append(b.rounds, [2]reading{allocating(c.old), allocating(c.cur)})
			b.controls = append(b.controls, [2]reading{allocating(c.old), allocating(c.again)})
		}
		b.judge(0.02, 1, false)
		if got := b.rows[len(b.rows)-1].Verdict; got != c.want {
			t.Errorf("%+v is %s", c, got)
		}
	}
}

func FuzzResultWriter(f *testing.F) {
	f.Add("noise", uint8(3))
	f.Fuzz(func(t *testing.T, noise string, cut uint8) {
		var w resultWriter
		text := []byte(noise + "\nprintedBenchmarkA/b-2 \t 10\t 2.5 ns/op\t 1 x/op\t 0 B/op\t 3 allocs/op\n")
		at := int(cut) % len(text)
		_, _ = w.Write(text[:at])
		_, _ = w.Write(text[at:])
		want := reported{name: "A/b-2", reading: reading{seconds: 2.5e-9, allocs: 3}}
		if len(w.results) == 0 || w.results[len(w.results)-1] != want {
			t.Errorf("got %v", w.results)
		}
	})
}
