package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

type namedVerdict struct {
	Name  string
	Valid bool
}

func verdicts(t *testing.T, lines []byte) (all []namedVerdict) {
	t.Helper()
	for line := range bytes.Lines(lines) {
		var v namedVerdict
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
	return all
}

// TestVectors checks a folder of records that carry their expected verdicts.
func TestVectors(t *testing.T) {
	dir := os.Getenv("SIGBENCH_VECTORS")
	if dir == "" {
		t.Skip("SIGBENCH_VECTORS names no folder")
	}
	files, _ := filepath.Glob(filepath.Join(dir, "*.jsonl"))
	if len(files) == 0 {
		t.Fatalf("%s holds no .jsonl file", dir)
	}
	for _, file := range files {
		records, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		cmd := exec.Command("sigbench", "verify", file)
		output, _ := cmd.Output()
		got := verdicts(t, output)
		want := verdicts(t, records)
		if len(got) != len(want) || cmd.ProcessState.ExitCode() == exitError {
			t.Fatalf("%s: %d verdicts for %d records, %v", file, len(got), len(want), cmd.ProcessState)
		}
		for i := range want {
			if got[i] != want[i] {
				t.Errorf("got %v, want %v", got[i], want[i])
			}
		}
		t.Logf("%s: %d records", filepath.Base(file), len(want))
	}
}
