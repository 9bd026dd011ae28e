package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/gitrepo"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/textfile"
)

// Labels override what a result says of itself.
type Labels struct {
	Commit string
	// Machine tells apart machines that look the same. It never joins two that
	// do not.
	Machine string
}

// Add stores a run folder, a gate result (its folder or its JSON) or a file in
// Go benchmark format, and returns the path of the new entry. The repository of
// the working directory, if there is one, supplies the order of commits.
// [AddWithWarnings] also tells what of the input was not stored.
func Add(ctx context.Context, store, input string, labels Labels) (string, error) {
	path, _, err := AddWithWarnings(ctx, store, input, labels)
	return path, err
}

// AddWithWarnings is [Add], with a warning for each result that it leaves out.
func AddWithWarnings(
	ctx context.Context, store, input string, labels Labels,
) (path string, warnings []string, err error) {
	e, err := read(input)
	if err != nil {
		return "", nil, err
	}
	if len(e.Values) == 0 {
		return "", e.warnings, fmt.Errorf("%s holds no results", input)
	}
	e.Version, e.Time, e.Commit = Version, e.Measured, cmp.Or(labels.Commit, e.Commit)
	e.Machine = strings.TrimSpace(labels.Machine + " " + e.Machine)
	if e.Machine == "" {
		return "", nil, fmt.Errorf("%s does not say which machine it is from; give --machine", input)
	}
	if e.Commit == "unknown" { // a build without git's help; its time tells it from others
		e.Commit += e.Measured.Format("-20060102T150405")
	}
	if err := e.place(ctx); err != nil {
		return "", nil, err
	}
	path, err = e.save(store)
	return path, e.warnings, err
}

func (e *entry) place(ctx context.Context) error {
	ref, dirty := strings.CutSuffix(cmp.Or(e.Commit, "HEAD"), "-dirty")
	repo, err := gitrepo.Open(ctx, "")
	var commit string
	if err == nil {
		commit, err = repo.Commit(ctx, ref)
	}
	switch {
	case err != nil && ref == "HEAD":
		return errors.New("a benchmark file names no commit, and there is no git HEAD here; give --commit")
	case err != nil:
		return nil // a label of the user's own, or a commit of another repository
	case dirty:
		commit += "-dirty"
	}
	e.Commit = commit
	e.Time, e.Depth, err = repo.Position(ctx, strings.TrimSuffix(commit, "-dirty"))
	if repo.Shallow(ctx) {
		e.Depth = 0
	}
	return err
}

func read(input string) (*entry, error) {
	gateFile := filepath.Join(input, "gate.json")
	if _, err := os.Stat(gateFile); err == nil {
		input = gateFile
	} else if runfolder.IsFolder(input) {
		return readRun(input)
	}
	f, name, err := textfile.Open(input)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := textfile.ReadAll(f, name)
	if err != nil {
		return nil, err
	}
	text := strings.TrimSpace(string(data))
	if strings.HasPrefix(text, "{") && strings.Contains(text, `"base_commit"`) {
		var r gate.Result
		if err := textfile.DecodeVersioned(data, name, compare.Version, &r); err != nil {
			return nil, err
		}
		return fromGate(&r), nil
	}
	e := &entry{Source: sourceFile, Measured: time.Now().UTC()}
	if info, err := os.Stat(input); err == nil && info.Mode().IsRegular() {
		e.Measured = info.ModTime().UTC()
	}
	return e, e.readBenchmarks(string(data), name)
}

func (e *entry) readBenchmarks(text, name string) error {
	f, err := benchdata.Read(strings.NewReader(text), name)
	if err != nil {
		return err
	}
	var parts []string
	for _, key := range []string{"cpu", "goos", "goarch"} {
		if len(f.Config[key]) > 1 {
			return fmt.Errorf("%s mixes machines: %s", name, strings.Join(f.Config[key], "; "))
		}
		parts = append(parts, f.Config[key]...)
	}
	e.Machine = strings.Join(parts, ", ")
	e.addMedians(f)
	return nil
}

func (e *entry) addMedians(f *benchdata.File) {
	e.warnings = append(e.warnings, f.Warnings...)
	for _, key := range f.Keys {
		median := benchdata.Median(f.Values[key])
		e.Values = append(e.Values, value{Package: key.Pkg, Name: key.Name, Unit: key.Unit, Value: median})
	}
}

func (e *entry) leaveOut(what, why string) {
	e.warnings = append(e.warnings, what+" is left out: "+why)
}

func readRun(dir string) (*entry, error) {
	run, err := runfolder.Open(dir)
	if err != nil {
		return nil, err
	}
	m := run.Manifest
	e := &entry{
		Source:   sourceRun,
		Machine:  m.Name() + "; " + m.Backends.String(),
		Commit:   m.Commit,
		Measured: m.Started,
		warnings: runfolder.Differences(&run.Folder),
	}
	e.addMedians(run.Bench)
	for _, s := range run.Attacks {
		name := fmt.Sprintf("Attack/%s/rate=%d", s.Name, m.Settings.AttackRate)
		if s.Generator.Saturated {
			e.leaveOut(name, "its generator was the limit")
			continue
		}
		e.Values = append(e.Values,
			value{Name: name, Unit: "p50-sec", Value: s.Latency.P50 / 1000},
			value{Name: name, Unit: "p99-sec", Value: s.Latency.P99 / 1000})
	}
	for _, variant := range run.Variants {
		e.leaveOut(variant.Dir, "it is a run folder of its own")
	}
	return e, nil
}

func fromGate(r *gate.Result) *entry {
	e := &entry{
		Source:   sourceGate,
		Machine:  r.Machine,
		Commit:   r.Commit,
		Base:     r.BaseCommit,
		Measured: r.Time,
	}
	if r.Dirty {
		e.Commit += "-dirty"
	}
	for _, row := range r.Rows {
		v := value{Package: row.Package, Name: row.Name, Unit: row.Unit, Value: row.New, Base: row.Old}
		switch c := row.Change; {
		case row.Unit == allocations:
			e.Values = append(e.Values, v)
		case c != nil && c.High != nil && row.Old > 0 && row.New > 0:
			v.Error = (math.Log1p(*c.High) - math.Log1p(c.Estimate)) / highEnd
			v.Rounds = row.NewSamples
			e.Values = append(e.Values, v)
		default:
			e.leaveOut(row.Name+" "+row.Unit, "the gate measured no ratio")
		}
	}
	for _, name := range r.Added {
		e.leaveOut(name, "it is new, so the gate measured no ratio")
	}
	return e
}
