package cpus

import (
	"strings"
	"testing"

	"github.com/sigbench/sigbench/cmd/internal/runs"
)

func TestARunOnPartOfAMachineIsNamed(t *testing.T) {
	times := map[string]float64{"Scale/scheme=s/case=a/cores=2": 100}
	whole := run(t, "whole", times)
	whole.Manifest.Cores = 2
	whole.Manifest.OnlineCores = 2
	quota := run(t, "quota", times)
	quota.Manifest.Cores = 2
	quota.Manifest.CPUQuota = 1.5
	bound := run(t, "bound", times)
	bound.Manifest.Cores = 2
	bound.Manifest.OnlineCores = 64
	c, err := Compare([]*runs.Run{whole, quota, bound}, "", nil)
	if err != nil {
		t.Fatal(err)
	}
	if len(c.Warnings) != 2 ||
		!strings.HasPrefix(c.Warnings[0], "quota had a CPU quota of 1.5 of") ||
		!strings.HasPrefix(c.Warnings[1], "bound had 2 of the machine's 64 cores") {
		t.Errorf("got %q", c.Warnings)
	}
}
