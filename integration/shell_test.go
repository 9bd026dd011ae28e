package integration

import (
	"encoding/json"
	"os"
	"os/exec"
	"testing"
)

func setting(t *testing.T, name string) string {
	t.Helper()
	if os.Getenv(name) == "" {
		t.Fatalf("set %s, as .ci/run does", name)
	}
	return os.Getenv(name)
}

// shell runs a script in dir and returns what it printed.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

type summary struct {
	Requests  int
	Success   float64
	Latency   struct{ P50, P99 float64 } `json:"latency_ms"`
	Capacity  float64                    `json:"capacity_rps"`
	Problems  []string
	TargetCPU float64 `json:"target_cpu_seconds"`

	Statuses        map[string]int `json:"status_codes"`
	InvalidSent     int            `json:"invalid_sent"`
	InvalidRefused  int            `json:"invalid_refused"`
	InvalidAccepted int            `json:"invalid_accepted"`
	LimitedBy       string         `json:"limited_by"`
}

func readSummary(t *testing.T, path string) (s summary) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &s)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}
