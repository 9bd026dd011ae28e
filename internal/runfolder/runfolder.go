// Package runfolder is the stored format of a run: a folder with a manifest, the
// benchmarks, and the summaries of attacks and of a capacity search.
//
// It knows the folder and a few figures of each summary, which is enough to compare
// runs. The summaries' whole types belong to the load generator, above this package.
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
)

// Version is the version of the folder format that this release writes.
const Version = 1

// The files that every run folder may have.
const (
	ManifestFile = "manifest.json"
	BenchFile    = "bench.txt"
	CapacityFile = "capacity.json"
	ReportFile   = "report.html"

	attackPrefix  = "attack-"
	summarySuffix = ".json"
	resultsSuffix = ".bin"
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
	// Timing says what a sample's time is. It is empty where that is the mean of one long turn.
	Timing string `json:"timing,omitempty"`
}

// A Folder is where a run is kept, with the parts of it that every reader needs.
type Folder struct {
	Dir      string
	Manifest Manifest
	Bench    *benchdata.File
}

// Create claims dir for a new run. It must be new or empty. With no dir, the run
// gets a folder under results/ that is named for the time.
func Create(dir string, m Manifest) (*Folder, error) {
	m.Version = Version
	r := &Folder{Dir: dir, Manifest: m, Bench: new(benchdata.File)}
	if dir != "" {
		return r, r.claim()
	}
	r.Dir = filepath.Join("results", m.Started.Format("2006-01-02-150405"))
	for {
		err := r.claim()
		if !errors.Is(err, errTaken) {
			return r, err
		}
		r.Dir += "+" // another run started in the same second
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

func (r *Folder) claim() error {
	if err := MakeEmpty(r.Dir); err != nil {
		return err
	}
	// Of two runs that both found the folder empty, one loses here.
	f, err := os.OpenFile(r.Path(ManifestFile), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s %w", r.Dir, errTaken)
	}
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), r.SaveManifest())
}

// Path returns where a file of the run is.
func (r *Folder) Path(name string) string { return filepath.Join(r.Dir, name) }

// SaveManifest writes the manifest as it now is.
func (r *Folder) SaveManifest() error { return atomicfile.WriteJSON(r.Path(ManifestFile), r.Manifest) }

// SaveBench stores the output of the benchmarks.
func (r *Folder) SaveBench(text []byte) error {
	if err := atomicfile.Write(r.Path(BenchFile), text); err != nil {
		return err
	}
	parsed, err := benchdata.Read(bytes.NewReader(text), BenchFile)
	if err != nil {
		return err
	}
	r.Bench = parsed
	return nil
}

// SummaryPath is the file of an attack's summary.
func (r *Folder) SummaryPath(attack string) string { return r.attackPath(attack, summarySuffix) }

// ResultsPath is the file of an attack's single results.
func (r *Folder) ResultsPath(attack string) string { return r.attackPath(attack, resultsSuffix) }

// attackPath may get a name from a stored summary, which must not lead out of the folder.
func (r *Folder) attackPath(attack, suffix string) string {
	return r.Path(filepath.Base(attackPrefix + attack + suffix))
}
