package history

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// findings describes a series' changes, its drift to the nearest 5 %.
func findings(s *Series) string {
	var found []string
	for _, shift := range s.Shifts {
		text := shift.Commit
		if shift.Unconfirmed {
			text += "?"
		}
		found = append(found, text)
	}
	if s.Drift != 0 {
		found = append(found, fmt.Sprintf("drift %.0f", 5*math.Round(20*s.Drift)))
	}
	return strings.Join(found, " ")
}

// step is a level of 1 that changes by size at a commit.
func step(at int, size float64) func(int) float64 {
	return func(commit int) float64 {
		if commit < at {
			return 1
		}
		return 1 + size
	}
}

var shapes = []struct {
	want  string
	level func(commit int) float64
}{
	{"", step(0, 0)},
	{"c20", step(20, 0.08)},
	{"c12 c30", func(i int) float64 { return step(12, 0.2)(i) * step(30, -0.1)(i) }},
	{"drift 15", func(i int) float64 { return 1 + 0.15*float64(i)/39 }},
}

func mostlyFinds(t *testing.T, want string, analyse func() *Series) {
	t.Helper()
	got := map[string]int{}
	for range 200 {
		got[findings(analyse())]++
	}
	if got[want] < 180 {
		t.Errorf("want %q nearly always, got %v", want, got)
	}
}

func TestLevels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	analyse := func(noise float64, level func(int) float64) func() *Series {
		return func() *Series {
			s := new(Series)
			for i := range 40 {
				measured := level(i) * (1 + noise*rng.NormFloat64())
				s.Points = append(s.Points, Point{Commit: fmt.Sprint("c", i), Value: measured})
			}
			s.segment(0.02)
			return s
		}
	}
	for _, shape := range shapes {
		mostlyFinds(t, shape.want, analyse(0.007, shape.level))
	}
	mostlyFinds(t, "", analyse(0.1, step(0, 0)))
	mostlyFinds(t, "", analyse(0.007, func(i int) float64 { return step(9, 0.5)(i) / step(10, 0.5)(i) }))
	mostlyFinds(t, "c39?", analyse(0.007, step(39, 0.2)))
	mostlyFinds(t, "c7", analyse(0, func(i int) float64 { return step(7, 1)(i) - 1 }))
}

func TestGateRatiosChain(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	parent := func(commit int) int { return commit - 1 }
	release := func(int) int { return 0 }
	for _, shape := range shapes {
		for _, baseOf := range []func(int) int{parent, release} {
			mostlyFinds(t, shape.want, func() *Series {
				var commits [][]observation
				for i := 1; i < 40; i++ {
					const noise = 0.0015
					machine := 1 + rng.Float64() // a different speed every day
					e := &entry{Commit: fmt.Sprint("c", i), Base: fmt.Sprint("c", baseOf(i))}
					v := value{
						Value: machine * shape.level(i) * (1 + noise*rng.NormFloat64()),
						Base:  machine * shape.level(baseOf(i)),
						Error: noise,
					}
					commits = append(commits, []observation{{entry: e, value: v}})
				}
				s := new(Series)
				s.chain(commits, 0.02)
				return s
			})
		}
	}
}

func TestParallelJobsLoseNothingAndMachinesStayApart(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	var wg sync.WaitGroup
	for i := range 20 {
		path := filepath.Join(dir, fmt.Sprint(i))
		text := fmt.Appendf(nil, "cpu: %c\nBenchmarkX 1 %d ns/op\n", 'A'+i%2, 1+i%2)
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		labels := Labels{Commit: fmt.Sprint("../v", i), Machine: "ci"}
		for range 2 {
			wg.Go(func() {
				if _, err := Add(t.Context(), "store", path, labels); err != nil {
					t.Error(err)
				}
			})
		}
	}
	wg.Wait()
	all, err := Show("store", Query{})
	files, _ := filepath.Glob("store/*/*")
	if err != nil || len(all) != 2 || len(files) != 20 {
		t.Fatalf("got %d series in %d files, %v", len(all), len(files), err)
	}
	for _, s := range all {
		if len(s.Points) != 10 || findings(&s) != "" {
			t.Errorf("got %+v", s)
		}
	}
}

func TestVersion1Opens(t *testing.T) {
	all, err := Show("testdata/v1", Query{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, s := range all {
		for _, p := range s.Points {
			got = append(got, fmt.Sprintf("%s %s %s %.3g", s.Source, s.Name, p.Commit, p.Value))
		}
	}
	const want = "file Sum first 5e-09, gate Sum first 2e-09, gate Sum second 3e-09"
	if strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARunFolderBringsItsAttacks(t *testing.T) {
	store := t.TempDir()
	if _, err := Add(t.Context(), store, "../../internal/runfolder/testdata/v1", Labels{}); err != nil {
		t.Fatal(err)
	}
	all, err := Show(store, Query{Keep: func(s *Series) bool { return s.Unit == "p99-sec" }})
	if err != nil || len(all) == 0 || !strings.HasPrefix(all[0].Name, "Attack/") {
		t.Errorf("got %+v, %v", all, err)
	}
}

func TestANegativeNumberOfPointsIsRefused(t *testing.T) {
	if _, err := Show("testdata/v1", Query{Last: -1}); err == nil {
		t.Error("no error")
	}
}

func TestFastestTurnsHaveASeriesOfTheirOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	for commit, timing := range map[string]string{"old": "", "new": "sigbench-timing: fastest turn\n"} {
		if err := os.WriteFile(commit, []byte("cpu: A\n"+timing+"BenchmarkX 1 1 ns/op\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Add(t.Context(), "store", commit, Labels{Commit: commit}); err != nil {
			t.Fatal(err)
		}
	}
	if all, err := Show("store", Query{}); err != nil || len(all) != 2 {
		t.Errorf("got %d series, %v", len(all), err)
	}
}
