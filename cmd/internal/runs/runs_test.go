package runs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/loadgen"
)

// version1 is a real run in format version 1. It must never be regenerated:
// it stands for the folders that users have kept.
const version1 = "../../../internal/runfolder/testdata/v1"

func TestVersion1OpensWhole(t *testing.T) {
	run, err := Open(version1)
	if err != nil {
		t.Fatal(err)
	}
	m := run.Manifest
	sameMachine := m.CPU == "AMD EPYC" && m.Cores == 2 && m.Backends.SHA256 == "sha-ni"
	if !sameMachine || !m.Complete || m.Settings.Count != 6 {
		t.Errorf("the manifest is %+v", m)
	}
	if got := run.Bench.Find("Verify/scheme=mashery/case=small/impl=fast", benchdata.Seconds); len(got) != 6 {
		t.Errorf("a benchmark has the samples %v", got)
	}
	var merger loadgen.Merger
	for _, s := range run.Attacks {
		if err := merger.Add(s); err != nil || s.LatencyAt(99).Seconds()*1000-s.Latency.P99 > 1e-9 {
			t.Errorf("%s: %v, with a p99 of %v and of %v ms", s.Name, err, s.LatencyAt(99), s.Latency.P99)
		}
	}
	if s := merger.Summary(); s.Requests != 2500 || s.InvalidRefused != 250 || len(s.Series.Points) == 0 {
		t.Errorf("the attacks add up to %+v", s.Counts)
	}
	if c := run.Capacity; *c.Capacity <= 0 || len(c.Steps) == 0 || len(c.Costs) != 5 || !c.SLO.Met {
		t.Errorf("the capacity is %+v", c)
	}
}

func TestANewerVersionIsRefused(t *testing.T) {
	for _, file := range []string{runfolder.ManifestFile, "attack-mashery.json", runfolder.CapacityFile} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(version1)); err != nil {
			t.Fatal(err)
		}
		newer := []byte(`{"version": 2, "cores": "changed"}`)
		if err := os.WriteFile(filepath.Join(dir, file), newer, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), file+" has format version 2") {
			t.Errorf("%s: got %v", file, err)
		}
	}
}

func TestRunsNeverShareAFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	first, errFirst := Create("", runfolder.Manifest{})
	second, errSecond := Create("", runfolder.Manifest{})
	if errFirst != nil || errSecond != nil || first.Dir == second.Dir {
		t.Fatalf("got %v and %v", errFirst, errSecond)
	}
	if _, err := Create(first.Dir, runfolder.Manifest{}); err == nil {
		t.Error("an existing run is taken over")
	}
}

func TestAnOutlineReadsEverySummaryThatIsWritten(t *testing.T) {
	if runfolder.SummaryVersion != loadgen.SummaryVersion {
		t.Errorf("summaries have version %d, and outlines read %d", loadgen.SummaryVersion, runfolder.SummaryVersion)
	}
}
