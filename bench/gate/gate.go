// Package gate decides whether the work tree of any Go repository is slower than
// a commit, on a machine too noisy to compare one run with the next.
//
// A shared machine changes speed from one moment to the next, so the test
// binaries run at the same moment: pinned to one core, where the scheduler
// interleaves them every few milliseconds, for a fixed number of iterations.
// What is compared is their CPU time. As a control, the base also runs against
// itself. Each round links the binaries afresh in a random layout, so that
// where the linker happens to put a function is noise and not a result.
package gate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/internal/gitrepo"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/process"
)

// Options say what to compare. Base is required.
type Options struct {
	Dir       string   // inside the repository; empty means the working directory
	Base      string   // a git ref
	Packages  []string // as for go test; none means ./...
	Bench     string   // as for go test -bench; empty means all
	Tags      string   // build tags
	Threshold float64  // the slowdown that fails, as a fraction
	// Wall measures everything by wall time, as happens where pinning is not possible.
	Wall bool
	// Budget is the time after which a doubtful benchmark gets no more rounds.
	// Zero means 30 s.
	Budget time.Duration
	// FailFast leaves the doubtful benchmarks inconclusive once one is slower.
	FailFast bool
	Progress func(status string)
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

// The two sides.
const (
	base = iota
	work
)

var sideNames = [...]string{"the base", "the work tree"}

type gate struct {
	Options
	*Result
	scratch string
	trees   [2]string // the copies of Dir
	cores   []int
	layouts bool // the linker can shuffle functions
	aligns  bool // and align them
}

// Run builds and measures both sides. It changes nothing in the repository.
func Run(ctx context.Context, o Options) (_ *Result, err error) {
	m := machine.Describe()
	g := &gate{Options: o, Result: &Result{
		Report: compare.NewReport(o.Threshold), Base: o.Base, Time: time.Now().UTC(), OS: m.OS, Arch: m.Arch, CPU: m.CPU, Machine: m.Name(),
	}}
	if !o.Wall {
		g.cores = process.Cores()
	}
	if g.scratch, err = os.MkdirTemp("", "sigbench-"); err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(ctx.Err(), err, os.RemoveAll(g.scratch)) }()
	if err := g.copyTrees(ctx); err != nil {
		return nil, err
	}
	packages, err := g.findBenchmarks(ctx)
	if err != nil {
		return nil, err
	}
	total := 0
	for _, p := range packages {
		total += len(p.benchmarks)
	}
	if total == 0 {
		return nil, fmt.Errorf("nothing to compare: the base and the work tree share no benchmark (%d added, %d removed)", len(g.Added), len(g.Removed))
	}
	for _, p := range packages {
		if err := g.measure(ctx, p, total); err != nil {
			return nil, err
		}
	}
	g.writeSamples(packages)
	return g.Result, nil
}

func (g *gate) status(p *pkg, doing string) {
	if g.Progress != nil {
		g.Progress(p.path + ": " + doing)
	}
}

// copyTrees copies the work tree too, so that neither an edit meanwhile nor a
// benchmark that writes files does any harm.
func (g *gate) copyTrees(ctx context.Context) error {
	repo, err := gitrepo.Open(ctx, g.Dir)
	if err != nil {
		return err
	}
	if g.BaseCommit, err = repo.Commit(ctx, g.Options.Base); err != nil {
		return err
	}
	if g.Commit, err = repo.Commit(ctx, "HEAD"); err != nil {
		return err
	}
	if g.Dirty = repo.Dirty(ctx, false); g.Commit == g.BaseCommit && !repo.Dirty(ctx, true) {
		if repo.Shallow(ctx) {
			return fmt.Errorf("the base is the commit that is checked out, and %w", gitrepo.ErrShallow)
		}
		g.Warnings = append(g.Warnings, "the work tree is the same as the base, so this shows only noise")
	}
	var roots [2]string
	for side, name := range [2]string{"base", "work"} { // of one length, as paths are part of a binary
		parent := filepath.Join(g.scratch, name)
		roots[side] = filepath.Join(parent, filepath.Base(repo.Root))
		g.trees[side] = filepath.Join(roots[side], repo.Prefix)
		if err := os.MkdirAll(roots[side], 0o777); err != nil {
			return err
		}
		linkSiblings(repo.Root, parent)
	}
	return errors.Join(repo.Export(ctx, g.BaseCommit, roots[base]), repo.Snapshot(ctx, roots[work]))
}

// linkSiblings lets a replace directive such as ../lib work in a copy. Where it
// fails and is needed, the build says so.
func linkSiblings(root, parent string) {
	siblings, _ := os.ReadDir(filepath.Dir(root))
	for _, s := range siblings {
		if s.IsDir() && s.Name() != filepath.Base(root) {
			_ = os.Symlink(filepath.Join(filepath.Dir(root), s.Name()), filepath.Join(parent, s.Name()))
		}
	}
}

// measure gives rounds to the benchmarks of a package until each has a verdict.
func (g *gate) measure(ctx context.Context, p *pkg, total int) error {
	open := slices.Clone(p.benchmarks)
	for round := 1; len(open) > 0; round++ {
		if round > 1 {
			if err := g.link(ctx, p, round); err != nil {
				return err
			}
		}
		for _, b := range open {
			g.status(p, fmt.Sprint("round ", round, " of ", b.name))
			start := time.Now()
			if err := g.playRound(ctx, b); err != nil {
				return fmt.Errorf("%s: Benchmark%s: %w", p.path, b.name, err)
			}
			b.spent += time.Since(start)
			g.MeasureSeconds += time.Since(start).Seconds()
		}
		open = slices.DeleteFunc(open, func(b *benchmark) bool {
			return b.judge(g.Threshold, total, b.spent > cmp.Or(g.Budget, 30*time.Second))
		})
		if g.FailFast && round >= looks[0] && (g.Verdict == compare.Slower || slices.ContainsFunc(p.benchmarks, (*benchmark).slower)) {
			break
		}
	}
	for _, b := range p.benchmarks {
		for _, row := range b.rows {
			g.Add(row)
		}
	}
	return nil
}

func (g *gate) writeSamples(packages []*pkg) {
	for side, out := range [2]*[]byte{&g.OldSamples, &g.NewSamples} {
		*out = fmt.Appendf(nil, "goos: %s\ngoarch: %s\ncpu: %s\n", g.OS, g.Arch, g.CPU)
		for _, p := range packages {
			*out = fmt.Appendf(*out, "pkg: %s\n", p.path)
			for _, b := range p.benchmarks {
				for _, r := range b.rounds {
					*out = fmt.Appendf(*out, "Benchmark%s\t%d\t%.6g ns/op\t%g allocs/op\n", b.name, b.iterations, r[side].seconds*1e9, r[side].allocs)
				}
			}
		}
	}
}
