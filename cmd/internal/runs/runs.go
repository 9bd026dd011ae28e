// Package runs reads and writes whole runs: a run folder together with the full
// summaries of its attacks and its capacity search. Package runfolder lies below the
// load generator and knows those files only in outline; this one decodes them.
package runs

import (
	"errors"
	"io/fs"

	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// A Run is the content of a run folder.
type Run struct {
	runfolder.Folder
	Attacks  []*loadgen.Summary
	Capacity *sizing.Result // nil if there is none
	Variants []*Run         // the same machine on each of several instruction sets
}

// Create is [runfolder.Create] for a run that is to be filled.
func Create(dir string, m runfolder.Manifest) (*Run, error) {
	folder, err := runfolder.Create(dir, m)
	return &Run{Folder: *folder}, err
}

// SaveAttack stores an attack's summary and its results in vegeta's format.
func (r *Run) SaveAttack(s *loadgen.Summary, results []byte) error {
	r.Attacks = append(r.Attacks, s)
	return errors.Join(
		atomicfile.Write(r.ResultsPath(s.Name), results),
		atomicfile.WriteJSON(r.SummaryPath(s.Name), s))
}

// SaveCapacity stores the result of a capacity search.
func (r *Run) SaveCapacity(result *sizing.Result) error {
	r.Capacity = result
	return atomicfile.WriteJSON(r.Path(runfolder.CapacityFile), result)
}

// Open reads a run folder. One that was cut short has whatever it got to.
func Open(dir string) (*Run, error) {
	outline, err := runfolder.Open(dir)
	if err != nil {
		return nil, err
	}
	return fillIn(outline)
}

func fillIn(outline *runfolder.Outline) (*Run, error) {
	r := &Run{Folder: outline.Folder}
	for _, attack := range outline.Attacks {
		summary := new(loadgen.Summary)
		if err := textfile.ReadVersioned(attack.File, loadgen.SummaryVersion, summary); err != nil {
			return nil, err
		}
		r.Attacks = append(r.Attacks, summary)
	}
	err := textfile.ReadVersioned(r.Path(runfolder.CapacityFile), loadgen.SummaryVersion, &r.Capacity)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, variant := range outline.Variants {
		whole, err := fillIn(variant)
		if err != nil {
			return nil, err
		}
		r.Variants = append(r.Variants, whole)
	}
	return r, nil
}

// OpenAll reads several run folders.
func OpenAll(dirs []string) (all []*Run, err error) {
	for _, dir := range dirs {
		run, err := Open(dir)
		if err != nil {
			return nil, err
		}
		all = append(all, run)
	}
	return all, nil
}

// Folders returns the folder of each run.
func Folders(all []*Run) (folders []*runfolder.Folder) {
	for _, run := range all {
		folders = append(folders, &run.Folder)
	}
	return folders
}
