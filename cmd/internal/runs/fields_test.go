package runs

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/loadgen"
)

// The fields of version 1 that only some machines, fleets and searches write.
const (
	rareInManifest = `{"cpu_model": "x", "cpu_quota": 1.5, "hypervisor": "x", "governor": "x",
		"emulator": "x", "variants": ["x"]}`
	rareInCapacity = `{"why": "x", "target_cores": 2, "steps": [{"blame": "target", "why": "x"}],
		"plan": {"rate": 1, "headroom": 0.3, "instances": 1, "cores": 2, "assumptions": ["x"]}}`
	rareInSummary = `{"generator": {"worker_bound": true}, "slo": {"doubtful": true},
		"shards": [{"interrupted": true, "saturated": true, "clock_offset_seconds": 1}]}`
)

func knowsEveryField[T any](t *testing.T, file, rare string) {
	t.Helper()
	stored, err := os.ReadFile(version1 + "/" + file)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{string(stored), rare} {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(new(T)); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestEveryFieldOfVersion1IsKnown(t *testing.T) {
	knowsEveryField[runfolder.Manifest](t, runfolder.ManifestFile, rareInManifest)
	knowsEveryField[sizing.Result](t, runfolder.CapacityFile, rareInCapacity)
	knowsEveryField[loadgen.Summary](t, "attack-canonical.json", rareInSummary)
}
