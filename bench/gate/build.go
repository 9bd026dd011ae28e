package gate

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// A pkg is a package with benchmarks on at least one side.
type pkg struct {
	path       string    // to import it by
	dirs       [2]string // empty on a side that lacks it
	binaries   [2]string
	benchmarks []*benchmark // those that both sides have
}

func (g *gate) goCommand(ctx context.Context, dir string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		return stderr.Bytes(), fmt.Errorf("%w\n%s", err, lastLines(slices.Concat(out, stderr.Bytes())))
	}
	return out, nil
}

// A listed is a package as go list describes it.
type listed struct {
	Dir, ImportPath                    string
	GoFiles, TestGoFiles, XTestGoFiles []string
	InvalidGoFiles                     []string
	Error                              *struct{ Pos, Err string }
}

func (l *listed) hasBenchmarks() bool {
	return slices.ContainsFunc(slices.Concat(l.TestGoFiles, l.XTestGoFiles), func(name string) bool {
		source, err := os.ReadFile(filepath.Join(l.Dir, name))
		return err != nil || bytes.Contains(source, []byte("Benchmark"))
	})
}

// list returns the packages of a side that have benchmarks, and the patterns that
// name nothing there.
func (g *gate) list(ctx context.Context, side int) (found []listed, absent []string, err error) {
	patterns := g.Packages
	if len(patterns) == 0 {
		patterns = []string{"./..."}
	}
	if _, err := os.Stat(g.trees[side]); err != nil {
		return nil, nil, fmt.Errorf("nothing to compare: %s lacks this directory", sideNames[side])
	}
	out, err := g.goCommand(ctx, g.trees[side], append([]string{"list", "-e", "-json", "-buildvcs=false", "-tags=" + g.Tags, "--"}, patterns...)...)
	if err != nil {
		return nil, nil, fmt.Errorf("listing the packages of %s: %w", sideNames[side], err)
	}
	for d := json.NewDecoder(bytes.NewReader(out)); d.More(); {
		var l listed
		switch err := d.Decode(&l); {
		case err != nil:
			return nil, nil, err
		case l.Error != nil && len(slices.Concat(l.GoFiles, l.TestGoFiles, l.XTestGoFiles, l.InvalidGoFiles)) == 0:
			absent = append(absent, l.ImportPath)
		case l.Error != nil:
			return nil, nil, fmt.Errorf("%s does not build: %s: %s", sideNames[side], cmp.Or(l.Error.Pos, l.ImportPath), l.Error.Err)
		case l.Dir != "" && !strings.Contains(l.Dir, filepath.Base(g.scratch)):
			return nil, nil, fmt.Errorf("%s is outside the repository; name packages by relative path or import path", l.ImportPath)
		case l.hasBenchmarks():
			found = append(found, l)
		}
	}
	return found, absent, nil
}

func (g *gate) findPackages(ctx context.Context) (packages []*pkg, err error) {
	byDir := map[string]*pkg{} // a module may have been renamed
	var absent [2][]string
	for _, side := range []int{work, base} {
		var found []listed
		if found, absent[side], err = g.list(ctx, side); err != nil {
			return nil, err
		}
		for _, l := range found {
			_, inScratch, _ := strings.Cut(l.Dir, filepath.Base(g.scratch))
			dir := inScratch[len("/base"):]
			if byDir[dir] == nil {
				byDir[dir] = &pkg{path: l.ImportPath}
				packages = append(packages, byDir[dir])
			}
			byDir[dir].dirs[side] = l.Dir
			byDir[dir].binaries[side] = filepath.Join(g.scratch, fmt.Sprintf("%d-%d.test.exe", side, slices.Index(packages, byDir[dir])))
		}
	}
	for _, pattern := range absent[work] {
		if slices.Contains(absent[base], pattern) {
			return nil, fmt.Errorf("%s names no Go package of this module", pattern)
		}
	}
	return packages, nil
}

// findBenchmarks builds each side once and runs every benchmark for one
// iteration, which is the only way to learn of sub-benchmarks.
func (g *gate) findBenchmarks(ctx context.Context) ([]*pkg, error) {
	packages, err := g.findPackages(ctx)
	if err != nil {
		return nil, err
	}
	g.askLinker(ctx)
	for _, p := range packages {
		g.status(p, "building")
		if err := g.link(ctx, p, 1); err != nil {
			return nil, err
		}
		var names [2][]string
		for side := range names {
			if names[side], err = p.names(ctx, side, cmp.Or(g.Bench, ".")); err != nil {
				return nil, err
			}
		}
		for _, name := range names[work] {
			if slices.Contains(names[base], name) {
				p.benchmarks = append(p.benchmarks, &benchmark{pkg: p, name: name})
			} else {
				g.Added = append(g.Added, p.path+" "+name)
			}
		}
		for _, name := range names[base] {
			if !slices.Contains(names[work], name) {
				g.Removed = append(g.Removed, p.path+" "+name)
			}
		}
	}
	return packages, nil
}

func (g *gate) askLinker(ctx context.Context) {
	g.layouts, g.aligns = true, true
	for _, tree := range g.trees { // each go.mod may ask for its own toolchain
		usage, _ := g.goCommand(ctx, tree, "tool", "link", "-help") // exits 2 by design
		g.layouts = g.layouts && bytes.Contains(usage, []byte("-randlayout"))
		g.aligns = g.aligns && bytes.Contains(usage, []byte("-funcalign"))
	}
	if !g.layouts {
		g.Warnings = append(g.Warnings, "this Go is older than 1.23 and cannot vary the code layout, so an unrelated edit may show as a change")
	}
}

// link builds both test binaries in the layout of a round.
func (g *gate) link(ctx context.Context, p *pkg, round int) error {
	defer func(start time.Time) { g.BuildSeconds += time.Since(start).Seconds() }(time.Now())
	flags := "-s -w"
	if g.layouts {
		flags += fmt.Sprint(" -randlayout=", g.Time.UnixNano()%1e9*100+int64(round))
	}
	if g.aligns {
		// Whether a loop straddles a cache line can be worth tens of percent.
		// Left to chance, that would take hundreds of layouts to average out.
		flags += " -funcalign=64"
	}
	var wg sync.WaitGroup
	var errs [2]error
	for side, dir := range p.dirs {
		if dir == "" {
			continue
		}
		wg.Go(func() {
			_, err := g.goCommand(ctx, g.trees[side], "test", "-c", "-vet=off", "-buildvcs=false", "-tags="+g.Tags, "-ldflags="+flags, "-o", p.binaries[side], dir)
			if err != nil {
				errs[side] = fmt.Errorf("%s does not build: %s: %w", sideNames[side], p.path, err)
			}
		})
	}
	wg.Wait()
	return errors.Join(errs[:]...)
}
