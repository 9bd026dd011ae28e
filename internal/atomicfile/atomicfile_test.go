package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWriteReplacesAndLeavesNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f")
	for _, text := range []string{"a long first text", "second"} {
		if err := Check(path); err != nil {
			t.Fatal(err)
		}
		if err := Write(path, []byte(text)); err != nil {
			t.Fatal(err)
		}
		got, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(dir)
		if string(got) != text || len(entries) != 1 {
			t.Errorf("got %q in %d files", got, len(entries))
		}
	}
	for _, bad := range []string{dir, filepath.Join(dir, "missing", "f")} {
		if err := Check(bad); err == nil || !strings.Contains(err.Error(), bad+":") {
			t.Errorf("%s: got %v", bad, err)
		}
	}
}
