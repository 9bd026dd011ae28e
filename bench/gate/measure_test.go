package gate

import (
	"context"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/internal/process"
)

// measured returns the gate's benchmarks by name, for tests to give rounds to.
func (f *fixture) measured(o Options) (*gate, map[string]*benchmark) {
	o.All = true
	g, packages, err := f.build(o)
	f.check(err)
	byName := map[string]*benchmark{}
	for _, b := range packages[0].benchmarks {
		byName[b.name] = b
	}
	return g, byName
}

func (f *fixture) play(g *gate, b *benchmark) [2]reading {
	f.Helper()
	if b == nil {
		f.Fatal("the gate did not find the benchmark")
	}
	f.check(g.playRound(context.Background(), b))
	return b.rounds[len(b.rounds)-1]
}

const oneOffCosts = `package repo

import (
	"strconv"
	"sync"
	"testing"
)

var sink *[4]int

func build() (table []*[4]int) {
	for range 50_000 {
		table = append(table, new([4]int))
	}
	return table
}

func spin() (x int) {
	for i := range 20_000 {
		x = x*31 + i
	}
	return x
}

func BenchmarkTable(b *testing.B) {
	for b.Loop() {
		sink = table()[spin()&7]
		sink = new([4]int)
	}
}

var tables [6]func() []*[4]int

func init() {
	for i := range tables {
		tables[i] = sync.OnceValue(build)
	}
}

func BenchmarkTables(b *testing.B) {
	for i := 0; b.Loop(); i++ {
		sink = tables[i%len(tables)]()[spin()&7]
	}
}

var cache = map[int]*[4]int{}

func BenchmarkMisses(b *testing.B) {
	for i := 0; b.Loop(); i++ {
		if cache[i] == nil {
			cache[i] = new([4]int)
		}
		spin()
	}
}

var registered bool

func BenchmarkRegisters(b *testing.B) {
	if registered {
		panic("registered twice")
	}
	registered = true
	for b.Loop() {
		strconv.Itoa(spin() & 7)
	}
}

var lazy = sync.OnceValue(build)
`

func TestACostPaidOnceIsNotChargedToEachIteration(t *testing.T) {
	f := newFixture(t)
	f.write(files{
		"go.mod":    goMod,
		"a_test.go": oneOffCosts,
		"b_test.go": "package repo\n\nvar eager = build()\n\nfunc table() []*[4]int { return eager }\n",
	})
	f.commit()
	f.write(files{"b_test.go": "package repo\n\nfunc table() []*[4]int { return lazy() }\n"})
	g, benchmarks := f.measured(Options{})
	for name, want := range map[string]float64{"Table": 1, "Tables": 0, "Misses": 1, "Registers": 0} {
		b := benchmarks[name]
		chosen := f.play(g, b)
		b.useWall("the test asks for it")
		for _, round := range [][2]reading{chosen, f.play(g, b)} {
			if round[base].allocs != want || round[work].allocs != want {
				t.Errorf("%s: %v, want %v allocations on both sides", name, round, want)
			}
		}
	}
}

const alikeNames = `package repo

import (
	"os"
	"runtime"
	"testing"
)

func init() { runtime.GOMAXPROCS(3) }

func BenchmarkRoute(b *testing.B) {
	for _, name := range []string{"users", "users/7", "users-3", "/", "/x", "group"} {
		b.Run(name, func(b *testing.B) {
			if name == "group" {
				b.Run("leaf", func(*testing.B) {})
				return
			}
			os.Stdout.WriteString("ran " + name + "\n")
			for b.Loop() {
			}
		})
	}
}

func BenchmarkAbsent(b *testing.B) { b.Skip() }
`

func TestNamesSurviveGOMAXPROCSAndSelectOneBenchmark(t *testing.T) {
	f := newFixture(t)
	f.write(files{"go.mod": goMod, "a_test.go": alikeNames})
	f.commit()
	g, benchmarks := f.measured(Options{})
	want := strings.Fields("Route/users Route/users/7 Route/users-3 Route// Route//x Route/group/leaf")
	if got := benchmarks[want[0]].names[:len(want)]; !slices.Equal(got, want) {
		t.Fatalf("found %q, want %q", got, want)
	}
	if !strings.Contains(g.warningLines(), "the work tree skips in example.com/repo: Absent") {
		t.Errorf("no word of the skipped benchmark in %q", g.Warnings)
	}
	for _, name := range want {
		b := benchmarks[name]
		e, err := b.run(t.Context(), b.launch(work, 2, nil))
		f.check(err)
		others := strings.Count(string(e.output.end), "ran ") > 1
		// No pattern selects users/7 without its sibling users, but each has a clock of its own.
		if len(e.output.results) != 1 || others != (name == "Route/users/7") {
			t.Errorf("%s ran as\n%s", name, e.output.end)
		}
	}
	f.play(g, benchmarks["Route/users-3"])
}

// fixedPort holds its port long enough for two copies to meet.
const fixedPort = `package repo

import (
	"log"
	"net"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	listener, err := net.Listen("tcp", %q)
	if err != nil {
		log.Fatal(err)
	}
	defer listener.Close()
	time.Sleep(50 * time.Millisecond)
	m.Run()
}

func BenchmarkWork(b *testing.B) {
	for b.Loop() {
	}
}
`

func TestAFixedPortIsMeasuredInTurns(t *testing.T) {
	if len(process.Cores()) == 0 {
		t.Skip("the binaries never run at once on this system")
	}
	f := newFixture(t)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	f.check(err)
	free.Close()
	f.write(files{"go.mod": goMod, "a_test.go": fmt.Sprintf(fixedPort, free.Addr())})
	f.commit()
	g, benchmarks := f.measured(Options{})
	b := benchmarks["Work"]
	// As from a probe that found nothing against CPU time.
	b.iterations = 1000
	b.pace = pace{seconds: 1e-6}
	for try := 0; try < 10 && b.whyWall == ""; try++ {
		f.play(g, b)
	}
	if !strings.Contains(b.whyWall, "fixed port") || len(b.rounds) != 1 || len(b.controls) != 1 {
		t.Errorf("it has %d rounds and %d controls, by wall time as %q",
			len(b.rounds), len(b.controls), b.whyWall)
	}
}
