package history

import (
	"slices"
	"testing"
	"time"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// A gate has a row for allocations only where they differ from its base's.
func TestAllocationsThatReturnToTheBaseShiftBack(t *testing.T) {
	store := t.TempDir()
	for day, gated := range []struct {
		base, commit string
		allocs       float64 // zero means as at the base
	}{
		{"release", "before", 0},
		{"release", "adds", 2},
		{"release", "mends", 0},
		{"release", "idle", 0},
		{"release", "relapses", 2},
		{"relapses", "unrelated", 0},
	} {
		e := &entry{
			Version: Version,
			Source:  sourceGate,
			Machine: "ci",
			Commit:  gated.commit,
			Base:    gated.base,
			Time:    time.Date(2026, time.March, 1+day, 0, 0, 0, 0, time.UTC),
			Values:  []value{{Name: "X", Unit: benchdata.Seconds, Value: 1, Base: 1}},
		}
		if gated.allocs > 0 {
			e.Values = append(e.Values, value{Name: "X", Unit: allocations, Value: gated.allocs})
		}
		if _, err := e.save(store); err != nil {
			t.Fatal(err)
		}
	}
	all, err := Show(store, Query{Keep: func(s *Series) bool { return s.Unit == allocations }})
	if err != nil || len(all) != 1 {
		t.Fatalf("got %+v, %v", all, err)
	}
	want := []Shift{{Commit: "adds", To: 2}, {Commit: "mends", From: 2}, {Commit: "relapses", To: 2}}
	if !slices.Equal(all[0].Shifts, want) {
		t.Errorf("got %+v, want %+v", all[0].Shifts, want)
	}
}
