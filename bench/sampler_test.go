package bench

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func benchmarkOf(name string, step int, run loop) benchmark {
	return benchmark{name: "BenchmarkX/" + name, step: step, prepare: func() (loop, error) { return run, nil }}
}

// A batch that is warmed only in part fills its pools within the sample, and seems to allocate.
func TestASlowBenchmarkIsWarmedWithAWholeStep(t *testing.T) {
	var sizes []int
	slow := benchmarkOf("slow", variants, func(from, to int) error {
		sizes = append(sizes, to-from)
		time.Sleep(2 * slowStep)
		return nil
	})
	s, err := newSampler(&series{benchmark: slow}, Options{Time: time.Millisecond})
	if err != nil {
		t.Fatal(err)
	}
	if s.n != variants || !slices.Equal(sizes, []int{variants}) {
		t.Errorf("a turn has %d operations, after trying %v", s.n, sizes)
	}
}

func TestTurnsGoOnThroughTheInputs(t *testing.T) {
	next := 0
	counting := benchmarkOf("counting", 0, func(from, to int) error {
		if from != next {
			t.Fatalf("a turn starts at %d, and the last ended at %d", from, next)
		}
		next = to
		time.Sleep(usualTurn)
		return nil
	})
	m := measurement{Options: Options{Count: 2, Time: 5 * time.Millisecond}}
	m.groups = groupsOf([]benchmark{counting}, m.Count)
	if err := m.run(t.Context(), new(strings.Builder)); err != nil || next < m.Count {
		t.Errorf("%d operations, %v", next, err)
	}
}

func TestAReadingIsItsFastestTurnAndItsGarbage(t *testing.T) {
	var r reading
	for _, took := range []time.Duration{900, 500, 700} {
		r.add(readingOfTurn(10, took))
	}
	r.bytes = garbagePerCollection / 1024
	if got := r.nanoseconds(10240); got != 50+10 {
		t.Errorf("got %v ns", got)
	}
}

func TestWhatIsDoubtful(t *testing.T) {
	steady := []float64{100, 100, 100, 101, 101, 102}
	for name, c := range map[string]struct {
		samples, levels []float64
		want            bool
	}{
		"settled":               {steady, []float64{100, 101, 150}, false},
		"one lucky visit":       {steady, []float64{100, 110, 111}, true},
		"one visit":             {steady, []float64{100}, true},
		"some samples are slow": {[]float64{100, 100, 100, 100, 100, 140}, []float64{100, 100}, true},
	} {
		s := series{levels: c.levels}
		for _, each := range c.samples {
			s.samples = append(s.samples, reading{fastest: each, operations: 1})
		}
		if got := s.isDoubtful(); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

var sink []byte

func TestGarbageIsCollectedAndChargedFor(t *testing.T) {
	const size, percent = 64 << 10, 123
	defer debug.SetGCPercent(debug.SetGCPercent(percent))
	allocating := benchmarkOf("allocating", 0, func(from, to int) error {
		for range to - from {
			sink = make([]byte, size)
		}
		return nil
	})
	m := measurement{Options: Options{Count: 2, Iterations: garbagePerCollection / size}}
	m.groups = groupsOf([]benchmark{allocating}, m.Count)
	var out strings.Builder
	if err := m.run(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	if s := m.groups[0][0]; s.collection == 0 || strings.Count(out.String(), " 1 allocs/op") != m.Count {
		t.Errorf("a collection takes %v, in\n%s", s.collection, &out)
	}
	if got := debug.SetGCPercent(percent); got != percent {
		t.Errorf("the process is left with GOGC=%d", got)
	}
}

func TestARunThatEndsEarlyWritesOnlyWhatIsRight(t *testing.T) {
	errWrong := errors.New("wrong")
	for _, isStopped := range []bool{false, true} {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		pause := func(_, _ int) error {
			time.Sleep(usualTurn)
			return nil
		}
		visits := 0
		late := benchmarkOf("late/a", 0, nil)
		late.prepare = func() (loop, error) {
			visits++
			switch {
			case visits == 1:
			case isStopped:
				stop()
			default:
				return nil, errWrong
			}
			return pause, nil
		}
		m := measurement{Options: Options{Count: fewestWithInterval, Time: 20 * shares * shortestShare}}
		m.groups = groupsOf([]benchmark{benchmarkOf("early/a", 0, pause), late}, m.Count)
		var out strings.Builder
		err := m.run(ctx, &out)
		isRight := errors.Is(err, errWrong) && !strings.Contains(out.String(), "late")
		if isStopped {
			isRight = errors.Is(err, context.Canceled) && strings.Count(out.String(), "late") == m.Count
		}
		if !isRight || strings.Count(out.String(), "early") != m.Count {
			t.Errorf("stopped %v: %v, and\n%s", isStopped, err, &out)
		}
	}
}

func TestATeamDoesEachOperationOnceAndWaitsForItsSlowest(t *testing.T) {
	const size, slowest = 3, 5 * time.Millisecond
	var done atomic.Int64
	team := newTeam(size, func(from, to int) error {
		if done.Add(int64(to-from)) == int64(to-from) {
			time.Sleep(slowest)
		}
		return nil
	})
	for _, operations := range []int{3, 10, 11} {
		done.Store(0)
		err := team.run(6, 6+operations)
		if took := team.end.Sub(team.start); err != nil || done.Load() != int64(operations) || took < slowest {
			t.Errorf("%d of %d operations in %v, %v", done.Load(), operations, took, err)
		}
	}
}
