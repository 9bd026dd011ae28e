package loadgen

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

func TestShardsTogetherAreTheWholeSchedule(t *testing.T) {
	dues := func(s schedule) (all []time.Duration) {
		for due, ok := s(); ok; due, ok = s() {
			all = append(all, due)
		}
		return all
	}
	for _, pacer := range []vegeta.Pacer{
		vegeta.Rate{Freq: 100, Per: time.Second},
		vegeta.LinearPacer{StartAt: vegeta.Rate{Freq: 9, Per: time.Second}, Slope: 50},
	} {
		for _, count := range []int{1, 3, 7, 200} {
			var together []time.Duration
			for i := range count {
				part := Shard{Index: i, Count: count}.take(newSchedule(pacer, time.Second))
				together = append(together, dues(part)...)
			}
			slices.Sort(together)
			if !slices.Equal(together, dues(newSchedule(pacer, time.Second))) {
				t.Errorf("%d shards of %v send at %v", count, pacer, together)
			}
		}
	}
}

func TestALateShardSendsNoBurst(t *testing.T) {
	a := attackOf(t, serve(t, answerOK), 20)
	a.Shard = Shard{Index: 1, Count: 2}
	a.StartAt = time.Now().Add(-10 * time.Second)
	a.Duration = 10500 * time.Millisecond
	s := mustRun(t, a)
	named := slices.Contains(s.Problems, "late to start: shard 1")
	if s.Requests != 525 || s.Unsent < 500 || !s.Start.Equal(a.StartAt) || !named {
		t.Errorf("got %+v at %v with %q", s.Counts, s.Start, s.Problems)
	}
}

func TestMergingNamesShardsThatSpoilTheVerdict(t *testing.T) {
	for want, spoil := range map[string]func(s *ShardReport){
		"": func(*ShardReport) {},
		"repeated, and counted once: shard 0; missing (of 3): shard 1": func(s *ShardReport) { s.Index = 0 },
		"late to start: shard 1":                        func(s *ShardReport) { s.Start = s.Start.Add(time.Second) },
		"saturated: shard 1":                            func(s *ShardReport) { s.Saturated = true },
		"stopped early: shard 1":                        func(s *ShardReport) { s.Interrupted = true },
		"not one of 3, so from another attack: shard 1": func(s *ShardReport) { s.Count = 2 },
		"clock skew: shard 2 is 3s ahead of shard 1":    func(s *ShardReport) { s.ClockOffset = new(-2.998) },
	} {
		var m Merger
		for i := range 3 {
			s := madeUp(t, time.Millisecond, make([]time.Duration, 10))
			s.Shards = []ShardReport{{
				Shard:       Shard{Index: i, Count: 3},
				Start:       s.Start,
				ClockOffset: new(float64(i) / 1000),
			}}
			if i == 1 {
				spoil(&s.Shards[0])
			}
			if err := m.Add(s); err != nil {
				t.Fatal(err)
			}
		}
		s := m.Summary()
		got := strings.Join(s.Problems, "; ")
		oneLeftOut := s.Requests == 20
		if got != want || oneLeftOut != strings.HasPrefix(want, "repeated") {
			t.Errorf("got %q and %d requests, want %q", got, s.Requests, want)
		}
	}
}

// BenchmarkMerge reads and adds one summary of a minute's attack.
func BenchmarkMerge(b *testing.B) {
	latencies := make([]time.Duration, 600000)
	for i := range latencies {
		latencies[i] = time.Duration(1+i%5000) * 7 * time.Microsecond
	}
	data, _ := json.Marshal(madeUp(b, 100*time.Microsecond, latencies))
	var m Merger
	for b.Loop() {
		var s Summary
		if json.Unmarshal(data, &s) != nil || m.Add(&s) != nil {
			b.Fatal("the summary does not merge")
		}
	}
}
