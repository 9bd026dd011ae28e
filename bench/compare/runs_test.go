package compare

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// runFolder has one benchmark, and the same in a subfolder with the given time.
func runFolder(t *testing.T, isa string, ns float64, capacity int) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, isa), 0o700); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"manifest.json":        `{"version": 1, "complete": true, "variants": ["` + isa + `"]}`,
		"bench.txt":            samples(6, 100, "ns/op"),
		"capacity.json":        fmt.Sprintf(`{"version": 1, "capacity_rps": %d}`, capacity),
		isa + "/manifest.json": `{"version": 1, "complete": true}`,
		isa + "/bench.txt":     samples(6, ns, "ns/op"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestAllOfARunFolderIsCompared(t *testing.T) {
	old := runFolder(t, "avx2", 100, 900)
	r, err := Paths(old, runFolder(t, "avx2", 200, 500), 0.02)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range r.Rows {
		got = append(got, words(row.Package, row.Name, string(row.Verdict)))
	}
	if want := []string{"X same", "isa=avx2 X slower", "Capacity unjudged"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	r, err = Paths(old, runFolder(t, "generic", 200, 500), 0.02)
	if err != nil || fmt.Sprint(r.Added, r.Removed) != "[isa=generic] [isa=avx2]" {
		t.Errorf("got %+v, %v", r, err)
	}
	r, err = Paths(old, filepath.Join(old, "bench.txt"), 0.02)
	if err != nil || len(r.Warnings) != 1 {
		t.Errorf("against a file: got %+v, %v", r, err)
	}
}
