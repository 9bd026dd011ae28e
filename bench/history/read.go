package history

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/textfile"
)

// read makes an entry of any kind of input.
func read(input string) (*entry, error) {
	gateFile := filepath.Join(input, "gate.json")
	if _, err := os.Stat(gateFile); err == nil {
		return readFile(gateFile)
	}
	if runfolder.IsFolder(input) {
		return readRun(input)
	}
	return readFile(input)
}

// readFile reads a gate's result or a benchmark file, which may come from a pipe.
func readFile(path string) (*entry, error) {
	f, name, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := textfile.ReadAll(f, name)
	if err != nil {
		return nil, err
	}
	if isGateResult(data) {
		var r gate.Result
		if err := textfile.DecodeVersioned(data, name, compare.Version, &r); err != nil {
			return nil, err
		}
		return fromGate(&r), nil
	}
	e := &entry{Source: sourceFile, Measured: timeOf(path)}
	return e, e.readBenchmarks(string(data), name)
}

// isGateResult looks for a field, as the output of go test -json starts with a brace too.
func isGateResult(data []byte) bool {
	text := bytes.TrimSpace(data)
	return bytes.HasPrefix(text, []byte("{")) && bytes.Contains(text, []byte(`"base_commit"`))
}

// timeOf returns when a file was written, or for a pipe the present.
func timeOf(path string) time.Time {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return info.ModTime().UTC()
	}
	return time.Now().UTC()
}

func (e *entry) readBenchmarks(text, name string) error {
	f, err := benchdata.Read(strings.NewReader(text), name)
	if err != nil {
		return err
	}
	var parts []string
	for _, key := range []string{"cpu", "goos", "goarch", benchdata.TimingKey} {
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
	if m.Settings.Timing != "" {
		e.Machine += "; " + m.Settings.Timing
	}
	e.addMedians(run.Bench)
	for _, s := range run.Attacks {
		name := fmt.Sprintf("Attack/%s/rate=%d", s.Name, m.Settings.AttackRate)
		if s.Generator.Saturated {
			e.leaveOut(name, "its generator was the limit")
			continue
		}
		const msPerSecond = 1000
		e.Values = append(e.Values,
			value{Name: name, Unit: "p50-sec", Value: s.Latency.P50 / msPerSecond},
			value{Name: name, Unit: "p99-sec", Value: s.Latency.P99 / msPerSecond})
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
		Values:   []value{},
	}
	if r.Dirty {
		e.Commit += dirtySuffix
	}
	for _, row := range r.Rows {
		e.addGateRow(row)
	}
	for _, name := range r.Added {
		e.leaveOut(name, "it is new, so the gate measured no ratio")
	}
	for _, f := range r.Failures {
		e.leaveOut(strings.TrimSpace(f.Package+" "+f.Name), "it failed in the "+f.Side)
	}
	for _, name := range r.Unmeasured {
		e.leaveOut(name, "the gate was stopped before it")
	}
	return e
}

func (e *entry) addGateRow(row compare.Row) {
	if row.Method == "unchanged" {
		e.Unchanged = append(e.Unchanged, benchmark{Package: row.Package, Name: row.Name})
		return
	}
	v := value{
		Package: row.Package,
		Name:    row.Name,
		Unit:    row.Unit,
		Value:   row.New,
		Base:    row.Old,
	}
	if row.Unit == allocations { // a count has no error
		e.Values = append(e.Values, v)
		return
	}
	c := row.Change
	hasRatio := c != nil && c.High != nil && row.Old > 0 && row.New > 0
	if !hasRatio {
		e.leaveOut(row.Name+" "+row.Unit, "the gate measured no ratio")
		return
	}
	v.Error = (math.Log1p(*c.High) - math.Log1p(c.Estimate)) / highEnd
	v.Rounds = row.NewSamples
	e.Values = append(e.Values, v)
}
