// Package runfolder keeps the results of a run on disk.
package runfolder

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/sizing"
	"github.com/sigbench/sigbench/loadgen"
)

// Version is the version of the folder format that this release writes.
const Version = 1

// The files that every run folder may have.
const (
	ManifestFile = "manifest.json"
	BenchFile    = "bench.txt"
	CapacityFile = "capacity.json"
	ReportFile   = "report.html"
)

// A Manifest says where and how a run was made.
type Manifest struct {
	Version   int       `json:"version"`
	Commit    string    `json:"commit"`
	GoVersion string    `json:"go_version"`
	Started   time.Time `json:"started"`
	Complete  bool      `json:"complete"` // false if the run was cut short
	machine.Machine
	Settings Settings `json:"settings"`
	Variants []string `json:"variants,omitempty"` // subfolders
}

// Settings are the choices that shape a run's figures.
type Settings struct {
	Quick         bool    `json:"quick"`
	Count         int     `json:"count"`
	BenchSeconds  float64 `json:"bench_seconds"`
	AttackRate    int     `json:"attack_rate"`
	AttackSeconds float64 `json:"attack_seconds"`
	StepSeconds   float64 `json:"step_seconds"`
}

// A Run is the content of a run folder.
type Run struct {
	Dir      string
	Manifest Manifest
	Bench    *benchdata.File
	Attacks  []*loadgen.Summary
	Capacity *sizing.Result // nil if there is none
	Variants []*Run         // the same machine on each of several instruction sets
}

// Create claims dir for a new run. It must be new or empty. With no dir, the run
// gets a folder under results/ that is named for the time.
func Create(dir string, m Manifest) (*Run, error) {
	m.Version = Version
	r := &Run{Dir: dir, Manifest: m, Bench: new(benchdata.File)}
	if dir != "" {
		return r, r.claim()
	}
	stamp := filepath.Join("results", m.Started.Format("2006-01-02-150405"))
	for r.Dir = stamp; ; r.Dir += "+" {
		if err := r.claim(); !errors.Is(err, errTaken) {
			return r, err
		}
	}
}

var errTaken = errors.New("is not empty, and a run is never overwritten; choose another --out")

// MakeEmpty makes sure that dir exists and holds nothing.
func MakeEmpty(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return fmt.Errorf("%s %w", dir, errTaken)
	}
	return err
}

func (r *Run) claim() error {
	if err := MakeEmpty(r.Dir); err != nil {
		return err
	}
	// Of two runs that both found the folder empty, one loses here.
	f, err := os.OpenFile(r.Path(ManifestFile), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s %w", r.Dir, errTaken)
	} else if err != nil {
		return err
	}
	return errors.Join(f.Close(), r.SaveManifest())
}

// Path returns where a file of the run is.
func (r *Run) Path(name string) string { return filepath.Join(r.Dir, name) }

// SaveManifest writes the manifest as it now is.
func (r *Run) SaveManifest() error { return atomicfile.WriteJSON(r.Path(ManifestFile), r.Manifest) }

// SaveBench stores the output of the benchmarks.
func (r *Run) SaveBench(text []byte) error {
	if err := atomicfile.Write(r.Path(BenchFile), text); err != nil {
		return err
	}
	parsed, err := benchdata.Read(bytes.NewReader(text), BenchFile)
	if err == nil {
		r.Bench = parsed
	}
	return err
}

// SaveAttack stores an attack's summary and its results in vegeta's format.
func (r *Run) SaveAttack(s *loadgen.Summary, results []byte) error {
	r.Attacks = append(r.Attacks, s)
	return errors.Join(
		atomicfile.Write(r.ResultsPath(s), results),
		atomicfile.WriteJSON(r.Path("attack-"+s.Name+".json"), s))
}

// ResultsPath is the file of an attack's single results. The name may come from
// a stored summary, so it cannot lead out of the folder.
func (r *Run) ResultsPath(s *loadgen.Summary) string {
	return r.Path(filepath.Base("attack-" + s.Name + ".bin"))
}

// SaveCapacity stores the result of a capacity search.
func (r *Run) SaveCapacity(result *sizing.Result) error {
	r.Capacity = result
	return atomicfile.WriteJSON(r.Path(CapacityFile), result)
}
