package cpus

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
)

// run takes benchmark names and their ns/op.
func run(t *testing.T, dir string, times map[string]float64) *runs.Run {
	t.Helper()
	var text string
	for name, ns := range times {
		text += strings.Repeat(fmt.Sprintf("Benchmark%s-8 1 %g ns/op\n", name, ns), 6)
	}
	f, err := benchdata.Read(strings.NewReader(text), dir)
	if err != nil {
		t.Fatal(err)
	}
	folder := runfolder.Folder{Dir: dir, Bench: f, Manifest: runfolder.Manifest{Complete: true}}
	return &runs.Run{Folder: folder}
}

func TestCompare(t *testing.T) {
	const (
		a     = "Verify/scheme=s/case=a/impl=fast"
		b     = "Verify/scheme=s/case=b/impl=fast"
		c     = "Verify/scheme=s/case=c/impl=fast"
		scale = "Scale/scheme=s/case=a/cores="
	)
	emulated := run(t, "runs/qemu", map[string]float64{a: 1})
	emulated.Manifest.Emulator = "qemu"
	emulated.Manifest.Commit = "other"
	all := []*runs.Run{
		emulated,
		run(t, "runs/old", map[string]float64{a: 800, b: 200, c: 1, scale + "1": 800, scale + "2": 400}),
		run(t, "runs/new", map[string]float64{a: 100, b: 100, scale + "2": 50, scale + "16": 10}),
	}
	got, err := Compare(all, "", map[string]float64{"runs/new/": 2, "qemu": 1})
	if err != nil {
		t.Fatal(err)
	}
	qemu, faster := got.Machines[0], got.Machines[2]
	text := fmt.Sprintf("%s %.4g %.4g %.4g %v %v", got.Baseline,
		faster.Geomean[OneCore], faster.Geomean[AllCores], faster.PerDollar,
		qemu.Geomean, qemu.PerDollar)
	if text != "old 4 40 1.8e+11 map[] 0" {
		t.Errorf("got %s", text)
	}
	for _, want := range []string{"commits differ", "qemu ran under the emulator", "not in every run"} {
		if !strings.Contains(strings.Join(got.Warnings, "\n"), want) {
			t.Errorf("no warning says %q", want)
		}
	}
	for _, baseline := range []string{"qemu", "missing"} {
		if _, err := Compare(all, baseline, nil); err == nil {
			t.Errorf("%s is accepted as the baseline", baseline)
		}
	}
}
