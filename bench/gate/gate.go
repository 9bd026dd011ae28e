// Package gate decides whether the work tree of any Go repository is slower than
// a commit, on a machine too noisy to compare one run with the next.
//
// A shared machine changes speed from one moment to the next, so the test
// binaries run at the same moment: pinned to one core, where the scheduler
// interleaves them every few milliseconds, for a fixed number of iterations.
// What is compared is their CPU time. As a control, the base also runs against
// itself. Each round links the binaries afresh in a random layout, so that
// where the linker happens to put a function is noise and not a result.
//
// CPU time on one core is blind to some costs, such as sleeping or waiting for
// a lock. A benchmark that has them is found out beforehand, and its two sides
// take turns by wall time instead.
package gate

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/process"
)

// Options say what to compare. Base is required.
type Options struct {
	Dir       string   // inside the repository; empty means the working directory
	Base      string   // a git ref
	Packages  []string // as for go test; none means ./...
	Bench     string   // as for go test -bench; empty means all
	Tags      string   // build tags, in place of those of GOFLAGS
	Threshold float64  // the slowdown that fails, as a fraction
	// Wall measures everything by wall time, as happens where pinning is not possible.
	Wall bool
	// Budget is the time after which a doubtful benchmark gets no more rounds.
	// Zero means 30 s.
	Budget time.Duration
	// FailFast leaves the doubtful benchmarks inconclusive once one is slower.
	FailFast bool
	Progress func(status string)
	// Prepare is a shell command that makes the base's git-ignored files, such as
	// generated code. It runs in the base's copy of Dir.
	Prepare string
}

// A Result is a comparison and where it came from.
type Result struct {
	compare.Report
	Base       string    `json:"base"`
	BaseCommit string    `json:"base_commit"`
	Commit     string    `json:"commit"` // HEAD
	Dirty      bool      `json:"dirty"`  // tracked files differ from HEAD
	Time       time.Time `json:"time"`
	OS         string    `json:"os"`
	Arch       string    `json:"arch"`
	CPU        string    `json:"cpu"`
	Machine    string    `json:"machine"` // the CPU and all else that sets this machine apart

	BuildSeconds   float64 `json:"build_seconds"`
	MeasureSeconds float64 `json:"measure_seconds"`

	// The rounds of each side in Go benchmark format.
	OldSamples []byte `json:"-"`
	NewSamples []byte `json:"-"`
}

// The two sides, as indexes of every [2]T in this package.
const (
	base = iota
	work
)

var sideNames = [...]string{"the base", "the work tree"}

// A gate is the state of one Run.
type gate struct {
	Options
	*Result
	scratch  string
	checkout *checkout
	env      goEnv // in the checkout
	ignored  []ignoredEntry
	trees    [2]*tree
	cores    []int
	layouts  bool // the linker can shuffle functions
	aligns   bool // and align them
}

// Run builds and measures both sides. It changes nothing in the repository.
func Run(ctx context.Context, o Options) (_ *Result, err error) {
	g := newGate(o)
	g.scratch, err = makeScratch()
	if err != nil {
		return nil, err
	}
	defer func() {
		errRemove := os.RemoveAll(g.scratch)
		err = cmp.Or(ctx.Err(), err, errRemove)
	}()
	packages, err := g.findBenchmarks(ctx)
	if err != nil {
		return nil, err
	}
	total := 0
	for _, p := range packages {
		total += len(p.benchmarks)
	}
	if total == 0 {
		return nil, fmt.Errorf("nothing to compare: the base and the work tree share no benchmark "+
			"(%d added, %d removed)%s", len(g.Added), len(g.Removed), g.warningLines())
	}
	for _, p := range packages {
		if err := g.measure(ctx, p, total); err != nil {
			return nil, err
		}
	}
	g.OldSamples = g.samples(packages, base)
	g.NewSamples = g.samples(packages, work)
	return g.Result, nil
}

func newGate(o Options) *gate {
	m := machine.Describe()
	g := &gate{Options: o, Result: &Result{
		Report:  compare.NewReport(o.Threshold),
		Base:    o.Base,
		Time:    time.Now().UTC(),
		OS:      m.OS,
		Arch:    m.Arch,
		CPU:     m.CPU,
		Machine: m.Name(),
	}}
	if !o.Wall {
		g.cores = process.Cores()
	}
	return g
}

// makeScratch makes a temporary folder whose path is absolute and free of links,
// so that every tool gives the same name to a file in it.
func makeScratch() (string, error) {
	parent, err := filepath.Abs(os.TempDir())
	if err != nil {
		return "", err
	}
	parent, err = filepath.EvalSymlinks(parent)
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, "sigbench-")
}

// warningLines returns the warnings, each on a new line, to end an error with.
func (g *gate) warningLines() string {
	var lines strings.Builder
	for _, warning := range g.Warnings {
		lines.WriteString("\n" + warning)
	}
	return lines.String()
}

func (g *gate) status(p *pkg, doing string) {
	if g.Progress != nil {
		g.Progress(p.path + ": " + doing)
	}
}

func (g *gate) warn(warning string) { g.Warnings = append(g.Warnings, warning) }
