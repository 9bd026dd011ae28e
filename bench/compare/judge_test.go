package compare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

func compareTexts(t *testing.T, old, cur string) *Report {
	t.Helper()
	r, err := Paths(file(t, old), file(t, cur), 0.02)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// suite writes benchmarks with 3 % of noise, the first of them slower by a factor.
func suite(rng *rand.Rand, benchmarks, count int, factor float64, firstAllocs int) string {
	var text strings.Builder
	for b := range benchmarks {
		for range count {
			ns := 1000 * factor * math.Exp(0.03*rng.NormFloat64())
			fmt.Fprintf(&text, "BenchmarkN%d 1 %.3f ns/op %.3f MB/s", b, ns, 1e6/ns)
			fmt.Fprintf(&text, " 0 B/op %d allocs/op\n", firstAllocs)
		}
		factor, firstAllocs = 1, 0
	}
	return text.String()
}

func TestNoiseSeldomFailsAndARegressionDoes(t *testing.T) {
	const trials, benchmarks = 40, 40
	rng := rand.New(rand.NewPCG(1, 2))
	noise, slower := map[Verdict]int{}, map[Verdict]int{}
	for range trials {
		old := suite(rng, benchmarks, 10, 1, 0)
		unchanged := compareTexts(t, old, suite(rng, benchmarks, 10, 1, 0))
		noise[unchanged.Verdict]++
		slowed := compareTexts(t, old, suite(rng, benchmarks, 10, 1.1, 0))
		slower[slowed.Rows[0].Verdict]++
	}
	if noise[Slower] > trials/20 || noise[Inconclusive] > 0 || slower[Slower] < trials*9/10 {
		t.Errorf("noise gives %v, and 10 %% more in one benchmark %v", noise, slower)
	}
}

func TestTheSamplesThatAreAskedForAreEnough(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// The least p-value of n samples a side is 2/C(2n, n): 0.029 for 4, 0.0079 for 5,
	// 0.0022 for 6, 0.00058 for 7 and 0.00016 for 8.
	for _, c := range []struct{ benchmarks, needed int }{
		{1, 4}, {2, 5}, {6, 5}, {7, 6}, {23, 6}, {24, 7}, {300, 8},
	} {
		doubled := func(count int) *Report {
			old := suite(rng, c.benchmarks, count, 1, 0)
			return compareTexts(t, old, suite(rng, c.benchmarks, count, 2, 0))
		}
		r := doubled(c.needed - 1)
		advice := fmt.Sprintf("at least %d a side, not %d", c.needed, c.needed-1)
		if r.Verdict != Inconclusive || len(r.Doubts) != 1 || !strings.Contains(r.Doubts[0], advice) {
			t.Errorf("%+v: with one sample less, got %s: %q", c, r.Verdict, r.Doubts)
		}
		if r := doubled(c.needed); r.Verdict != Slower || len(r.Doubts) > 0 {
			t.Errorf("%+v: got %s: %q", c, r.Verdict, r.Doubts)
		}
	}
}

func TestAnAllocationShowsAmongManyTimings(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	if r := compareTexts(t, suite(rng, 300, 4, 1, 0), suite(rng, 300, 4, 1, 1)); r.Verdict != Slower {
		t.Errorf("got %s", r.Verdict)
	}
}

func TestARowThatWouldFailAloneIsNamed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	others := suite(rng, 100, 10, 1, 0)
	withAStall := samples(9, 100, "ns/op") + samples(1, 900, "ns/op")
	r := compareTexts(t, others+withAStall, others+samples(10, 150, "ns/op"))
	if r.Verdict != Same || len(r.Warnings) != 1 || !strings.HasSuffix(r.Warnings[0], "own: X sec/op") {
		t.Errorf("got %s with %q", r.Verdict, r.Warnings)
	}
}

func TestHalvesOfARealRunDoNotFail(t *testing.T) {
	run, err := os.ReadFile("../../results/reference/bench.txt")
	if err != nil {
		t.Fatal(err)
	}
	var halves [2]strings.Builder
	seen := map[string]int{}
	for line := range strings.Lines(string(run)) {
		if name, _, ok := strings.Cut(line, "\t"); ok {
			halves[seen[name]%2].WriteString(line)
			seen[name]++
		}
	}
	for i := range halves {
		r := compareTexts(t, halves[i].String(), halves[1-i].String())
		if r.Verdict != Inconclusive || !strings.HasPrefix(r.Doubts[0], "too few samples") {
			t.Errorf("got %s: %q", r.Verdict, r.Doubts)
		}
	}
	if r := compareTexts(t, string(run), string(run)); r.Verdict != Same {
		t.Errorf("a default run has too few samples for its own rows: %q", r.Doubts)
	}
}

func TestNothingEscapesWithoutAWord(t *testing.T) {
	with := func(metric string) string {
		return strings.ReplaceAll(samples(6, 1, "ns/op"), "\n", " "+metric+"\n")
	}
	for name, c := range map[string]struct {
		old, cur string
		want     Verdict
		word     string
	}{
		"new unit":         {with(""), with("8 B/op"), Same, "[X B/op] []"},
		"lost unit":        {with("8 B/op"), with(""), Same, "[] [X B/op]"},
		"always NaN":       {with("NaN wait-ns"), with("NaN wait-ns"), Same, "BenchmarkX has NaN wait-ns"},
		"NaN beside worse": {with("NaN ratio"), samples(6, 2, "ns/op"), Slower, "BenchmarkX has NaN ratio"},
		"one NaN":          {with("1 B"), with("2 B") + "BenchmarkX 1 NaN B", Slower, "BenchmarkX has NaN B"},
		"became infinite":  {with("5 wait-ns"), with("+Inf wait-ns"), Inconclusive, "X wait-sec has become"},
		"mostly infinite":  {with("5 B"), with("5 B") + with("+Inf B"), Inconclusive, "X B has become"},
		"no direction":     {with("1 hits"), with("9 hits"), Same, "Unit hits better=lower"},
		"nothing judged":   {samples(6, 1, "hits"), samples(6, 9, "hits"), Inconclusive, "Unit hits"},
	} {
		r := compareTexts(t, c.old, c.cur)
		said := fmt.Sprint(r.Added, r.Removed, r.Warnings, r.Doubts)
		if r.Verdict != c.want || !strings.Contains(said, c.word) {
			t.Errorf("%s: got %s with %s", name, r.Verdict, said)
		}
	}
}

func TestARiseBelowZeroIsPositive(t *testing.T) {
	r := NewReport(0)
	r.Add(Row{Old: -4, New: -2})
	if got := r.Rows[0].Change.Estimate; got != 0.5 {
		t.Errorf("got %v", got)
	}
}
