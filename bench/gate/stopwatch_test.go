package gate

import (
	"math"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/internal/process"
)

func newPinnedFixture(t *testing.T, benchmarks string) *fixture {
	if len(process.Cores()) == 0 {
		t.Skip("this system measures by wall time alone")
	}
	f := newFixture(t)
	f.write(files{"go.mod": goMod, "a_test.go": benchmarks})
	f.write(files{"a.go": "package repo\n\nconst changed = false\n"})
	f.commit()
	f.write(files{"a.go": "package repo\n\nconst changed = true\n"})
	return f
}

const habits = `package repo

import (
	"os/exec"
	"sync"
	"testing"
	"time"
)

//go:noinline
func spin(n int) (x int) {
	for i := range n {
		x = x*31 + i
	}
	return x
}

func BenchmarkStopped(b *testing.B) {
	for range b.N {
		b.StopTimer()
		if changed {
			spin(1_000_000)
		}
		b.StartTimer()
		spin(10_000)
	}
}

func BenchmarkSetUp(b *testing.B) {
	time.Sleep(5 * time.Millisecond)
	for b.Loop() {
		spin(10_000)
	}
}

func BenchmarkSleepsOnce(b *testing.B) {
	spin(b.N * 1000)
	time.Sleep(10 * time.Millisecond)
}

func BenchmarkChild(b *testing.B) {
	for b.Loop() {
		if changed {
			exec.Command("sleep", "0.02").Run()
		}
		spin(10_000)
	}
}

func BenchmarkOwnClock(b *testing.B) {
	spin(b.N * 100)
	b.ReportMetric(50, "ns/op")
}

func BenchmarkHandOver(b *testing.B) {
	jobs := make(chan int)
	go func() {
		for range jobs {
		}
	}()
	for i := range b.N {
		jobs <- i
	}
	close(jobs)
}

// The lock costs next to nothing on one core.
func BenchmarkNewLock(b *testing.B) {
	var mu sync.Mutex
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			if changed {
				mu.Lock()
			}
			spin(200_000)
			if changed {
				mu.Unlock()
			}
		}
	})
}
`

func TestEachBenchmarkGetsAClockThatIsValidForIt(t *testing.T) {
	f := newPinnedFixture(t, habits)
	g, benchmarks := f.measured(Options{All: true, Threshold: 0.02})
	for name, want := range map[string]string{
		"SetUp":      "",
		"HandOver":   "",
		"SleepsOnce": "",
		"Child":      "it sleeps or waits for I/O",
		"OwnClock":   "it reports an ns/op of its own",
	} {
		b := benchmarks[name]
		f.check(g.probe(t.Context(), b))
		if b.whyWall != want || b.isConcurrent != (name == "HandOver") {
			t.Errorf("%s: wall time as %q, concurrent: %v", name, b.whyWall, b.isConcurrent)
		}
	}
	t.Run("a stopped timer", func(t *testing.T) {
		b := benchmarks["Stopped"]
		round := f.play(g, b)
		// With the untimed work it would be a hundred.
		if ratio := round[work].seconds / round[base].seconds; b.whyWall != "" || ratio > 20 {
			t.Errorf("%.1f times the time, by wall time as %q", ratio, b.whyWall)
		}
	})
	t.Run("a new lock", func(t *testing.T) {
		if runtime.GOMAXPROCS(0) == 1 {
			t.Skip("nothing contends on one core")
		}
		b := benchmarks["NewLock"]
		f.check(g.probe(t.Context(), b))
		b.rounds = roundsOf(1)
		why, err := g.checkContention(t.Context(), b)
		if err != nil || !b.isConcurrent || !strings.Contains(why, "on all cores") {
			t.Errorf("concurrent: %v, wall time as %q, %v", b.isConcurrent, why, err)
		}
	})
}

// It reports the page faults of its timed part, by the kernel's count, as allocations.
const faulting = `package repo

import (
	"syscall"
	"testing"
)

var sink []byte

func faults() int64 {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return int64(usage.Minflt)
}

func BenchmarkGarbage(b *testing.B) {
	before := faults()
	for range b.N {
		sink = make([]byte, 4096)
		sink[0] = 1
	}
	b.ReportMetric(float64(faults()-before), "allocs/op")
}
`

func TestARoundDoesNotPayForAFreshHeap(t *testing.T) {
	f := newPinnedFixture(t, faulting)
	t.Setenv("GODEBUG", "disablethp=1") // or a few faults would map it all
	g, benchmarks := f.measured(Options{All: true})
	b := benchmarks["Garbage"]
	f.check(g.probe(t.Context(), b))
	const pages = 600 // less than the heap's first goal
	leastFaults := func(how launch) float64 {
		least := math.Inf(1)
		for range 3 {
			e, err := b.run(t.Context(), how)
			f.check(err)
			r, err := e.result(b.name)
			f.check(err)
			least = min(least, r.allocs)
		}
		return least
	}
	how := b.launch(work, pages, process.Cores()[:1])
	warm := leastFaults(how)
	how.garbage = 0
	if cold := leastFaults(how); warm > cold/4 {
		t.Errorf("%v page faults, and %v on a fresh heap", warm, cold)
	}
}

const idle = `package repo

import "testing"

func BenchmarkIdle(b *testing.B) {
	for b.Loop() {
	}
}
`

func TestAToolchainInTheModuleCacheGetsTheStopwatch(t *testing.T) {
	f := newPinnedFixture(t, idle)
	cache := filepath.Join(f.top, "mod")
	f.sh(`mkdir $TOP/mod; ln -s "$(go env GOROOT)" $TOP/mod/toolchain`)
	t.Setenv("GOMODCACHE", cache)
	t.Setenv("GOROOT", filepath.Join(cache, "toolchain"))
	g, benchmarks := f.measured(Options{All: true})
	b := benchmarks["Idle"]
	e, err := b.run(t.Context(), b.launch(work, 7, nil))
	f.check(err)
	if r, err := e.result("Idle"); err != nil || r.lap.Iterations != 7 {
		t.Errorf("got %+v, %v, with the warnings %q", r, err, g.Warnings)
	}
}
