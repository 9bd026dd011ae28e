package compare

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bench.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// samples writes n results from value up, a thousandth apart.
func samples(n int, value float64, unit string) (text string) {
	for i := range n {
		text += fmt.Sprintf("BenchmarkX 1 %g %s\n", value*(1+float64(i)/1000), unit)
	}
	return text
}

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		old, cur string
		want     Verdict
	}{
		"slower":             {samples(6, 100, "ns/op"), samples(6, 103, "ns/op"), Slower},
		"under threshold":    {samples(6, 100, "ns/op"), samples(6, 101.5, "ns/op"), Same},
		"more throughput":    {samples(6, 100, "MB/s"), samples(6, 110, "MB/s"), Faster},
		"less of own rate":   {samples(6, 100, "rows/s"), samples(6, 90, "rows/s"), Slower},
		"unknown direction":  {samples(6, 100, "rows/op"), samples(6, 200, "rows/op"), Unjudged},
		"declared direction": {samples(6, 100, "x"), "Unit x better=higher\n" + samples(6, 90, "x"), Slower},
		"first allocation":   {samples(6, 0, "allocs/op"), samples(6, 1, "allocs/op"), Slower},
		"one more in 100":    {samples(6, 100, "allocs/op"), samples(6, 101, "allocs/op"), Slower},
		"three samples":      {samples(3, 100, "ns/op"), samples(3, 200, "ns/op"), Inconclusive},
		"one against ten":    {samples(1, 100, "ns/op"), samples(10, 100, "ns/op"), Inconclusive},
		"four are enough":    {samples(4, 100, "ns/op"), samples(4, 200, "ns/op"), Slower},
		"two against sixty":  {samples(2, 100, "ns/op"), samples(60, 200, "ns/op"), Slower},
		"time from zero":     {samples(6, 0, "wait-ns/op"), samples(6, 500, "wait-ns/op"), Slower},
		"time to zero":       {samples(6, 500, "p99_ns"), samples(6, 0, "p99_ns"), Faster},
		"rate to zero":       {samples(6, 5, "MB/s"), samples(6, 0, "MB/s"), Slower},
		"share of the time":  {samples(6, 1, "gc-ms/s"), samples(6, 9, "gc-ms/s"), Unjudged},
		"declared in old":    {"Unit x better=lower\n" + samples(6, 1, "x"), samples(6, 2, "x"), Slower},
		"exact":              {"Unit B assume=exact\n" + samples(1, 100, "B"), samples(1, 110, "B"), Slower},
		"lost pkg line":      {"pkg: a\n" + samples(6, 100, "ns/op"), samples(6, 50, "ns/op"), Faster},
	} {
		r, err := Paths(file(t, c.old), file(t, c.cur), 0.02)
		if err != nil || len(r.Rows) != 1 || r.Rows[0].Verdict != c.want || len(r.Added)+len(r.Removed) > 0 {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestWhatDiffersIsNamed(t *testing.T) {
	x := samples(6, 1, "ns/op")
	old := "cpu: A\npkg: a\n" + x + "pkg: b\n" + x
	cur := "cpu: B\npkg: b\n" + x + "BenchmarkX-2 1 1 ns/op\n"
	r := compareTexts(t, old, cur)
	const want = "[b X-2] [a X] [the results come from different CPUs (A; B)]"
	if got := fmt.Sprint(r.Added, r.Removed, r.Warnings); got != want {
		t.Errorf("got %s", got)
	}
	for _, other := range []string{"", "BenchmarkY 1 1 ns/op\n"} {
		if _, err := Paths(file(t, x), file(t, other), 0.02); err == nil {
			t.Errorf("%q: nothing to compare, and no error", other)
		}
	}
}

func TestFiguresAreBenchstats(t *testing.T) {
	if _, err := exec.LookPath("benchstat"); err != nil {
		t.Skip("benchstat is not on the PATH")
	}
	rng := rand.New(rand.NewPCG(1, 2))
	var paths [2]string
	for side := range paths {
		var text string
		for b := range 30 {
			for range 4 + b + side {
				text += fmt.Sprintf("BenchmarkN%d 1 %d ns/op\n", b, 100+3*side+rng.IntN(12))
			}
		}
		paths[side] = file(t, text)
	}
	r, err := Paths(paths[0], paths[1], 0)
	if err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("benchstat", "-format", "csv", paths[0], paths[1]).Output()
	table := csv.NewReader(strings.NewReader(string(out)))
	table.FieldsPerRecord = -1
	lines, _ := table.ReadAll()
	if err != nil || len(lines) < len(r.Rows)+2 {
		t.Fatalf("benchstat: %v\n%s", err, out)
	}
	for i, row := range r.Rows {
		want := lines[i+2]
		old, _ := strconv.ParseFloat(want[1], 64)
		cur, _ := strconv.ParseFloat(want[3], 64)
		sameP := strings.HasPrefix(want[6], fmt.Sprintf("p=%.3f ", *row.P))
		if row.Old != old || row.New != cur || !sameP || want[5] == "~" && row.Verdict == Slower {
			t.Errorf("got %+v with p=%v; benchstat has %q", row, *row.P, want)
		}
	}
}

func TestFastestTurnsAreNotHeldAgainstMeansInSilence(t *testing.T) {
	means := "cpu: A\n" + strings.Repeat("BenchmarkX-2 1 100 ns/op\n", 6)
	turns := "cpu: A\nbackends: x\nsigbench-timing: fastest turn\n" + strings.Repeat("BenchmarkX-2 1 100 ns/op\n", 6)
	if r := compareTexts(t, means, turns); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "fastest turns") {
		t.Errorf("got %q", r.Warnings)
	}
	if r := compareTexts(t, turns, turns); len(r.Warnings) > 0 {
		t.Errorf("two of a kind get %q", r.Warnings)
	}
}
