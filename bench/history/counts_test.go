package history

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestAllocationsShiftAtTheCommitThatChangedThem(t *testing.T) {
	gated := func(base, commit string, old, cur float64) []observation {
		return []observation{{&entry{Base: base, Commit: commit}, value{Base: old, Value: cur}}}
	}
	s := new(Series)
	s.counts([][]observation{gated("a", "b", 0, 2), gated("a", "c", 0, 2), gated("x", "y", 3, 0)})
	if want := []Shift{{Commit: "b", To: 2}, {Commit: "y", From: 3}}; !slices.Equal(s.Shifts, want) {
		t.Errorf("got %+v", s.Shifts)
	}
}

func TestAStoredZeroJoinsTheSeriesOfItsUnit(t *testing.T) {
	store := t.TempDir()
	dir := filepath.Join(store, "machine")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	for commit, v := range map[string]string{
		"a": `{"name":"X","unit":"wait-ns/op","value":0}`,
		"b": `{"name":"X","unit":"wait-sec/op","value":5e-7}`,
	} {
		text := `{"version":1,"source":"file","commit":"` + commit + `","values":[` + v + `]}`
		if err := os.WriteFile(filepath.Join(dir, commit+".json"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if all, err := Show(store, Query{}); err != nil || len(all) != 1 || len(all[0].Points) != 2 {
		t.Errorf("got %+v, %v", all, err)
	}
}
