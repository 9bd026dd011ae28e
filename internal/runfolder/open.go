package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/textfile"
)

// SummaryVersion is the newest format of a summary that can be read.
const SummaryVersion = 1

// An Outline is a run with only the headline figures of its summaries.
type Outline struct {
	Folder
	Attacks  []*Attack  // in the order in which they started
	Capacity *float64   // in requests a second; nil if none was found
	Variants []*Outline // the same machine on each of several instruction sets
}

// An Attack is the headline of a summary.
type Attack struct {
	File       string    `json:"-"` // holds the whole summary
	Name       string    `json:"name"`
	Start      time.Time `json:"start"`
	Requests   uint64    `json:"requests"`
	Success    float64   `json:"success"`
	Throughput float64   `json:"throughput"`
	Latency    struct {
		P50 float64 `json:"p50"`
		P99 float64 `json:"p99"`
	} `json:"latency_ms"`
	Generator struct {
		Saturated bool `json:"saturated"`
	} `json:"generator"`
}

// IsFolder reports whether path is a directory.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Open reads a run folder. One that was cut short has whatever it got to.
func Open(dir string) (*Outline, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	o := &Outline{Folder: Folder{Dir: dir}}
	if err := o.readManifest(); err != nil {
		return nil, err
	}
	if err := o.readBench(); err != nil {
		return nil, err
	}
	if err := o.readAttacks(entries); err != nil {
		return nil, err
	}
	if err := o.readCapacity(); err != nil {
		return nil, err
	}
	if err := o.readVariants(); err != nil {
		return nil, err
	}
	return o, nil
}

func (o *Outline) readManifest() error {
	err := textfile.ReadVersioned(o.Path(ManifestFile), Version, &o.Manifest)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is not a run folder: it has no %s", o.Dir, ManifestFile)
	}
	return err
}

func (o *Outline) readBench() (err error) {
	o.Bench, err = benchdata.ReadFile(o.Path(BenchFile))
	if errors.Is(err, fs.ErrNotExist) && !o.Manifest.Complete {
		o.Bench = new(benchdata.File)
		return nil
	}
	return err
}

func (o *Outline) readAttacks(entries []fs.DirEntry) error {
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, attackPrefix) || !strings.HasSuffix(name, summarySuffix) {
			continue
		}
		attack := &Attack{File: o.Path(name)}
		if err := textfile.ReadVersioned(attack.File, SummaryVersion, attack); err != nil {
			return err
		}
		o.Attacks = append(o.Attacks, attack)
	}
	slices.SortStableFunc(o.Attacks, func(a, b *Attack) int { return a.Start.Compare(b.Start) })
	return nil
}

func (o *Outline) readCapacity() error {
	var summary struct {
		Capacity *float64 `json:"capacity_rps"`
	}
	err := textfile.ReadVersioned(o.Path(CapacityFile), SummaryVersion, &summary)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	o.Capacity = summary.Capacity
	return err
}

func (o *Outline) readVariants() error {
	for _, name := range o.Manifest.Variants {
		if !filepath.IsLocal(name) || filepath.Clean(name) == "." {
			return fmt.Errorf("%s: the variant %q is not a subfolder", o.Path(ManifestFile), name)
		}
		variant, err := Open(o.Path(name))
		if err != nil {
			return err
		}
		o.Variants = append(o.Variants, variant)
	}
	return nil
}
