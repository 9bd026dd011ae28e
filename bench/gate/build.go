package gate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"time"
)

// A pkg is a package with benchmarks on at least one side.
type pkg struct {
	path     string    // to import it by
	dirs     [2]string // empty on a side that lacks it
	binaries [2]string
	env      [2][]string
	short    string // the -short and -skip of GOFLAGS
	skip     string
	loops    bool // a benchmark may use b.Loop

	names      []string        // of the benchmarks of either side
	measurable map[string]bool // remembers isBenchmark
	benchmarks []*benchmark    // those that both sides have
}

// findPackages copies both sides, and pairs their packages.
func (g *gate) findPackages(ctx context.Context) (packages []*pkg, err error) {
	if err := g.openRepository(ctx); err != nil {
		return nil, err
	}
	sides, err := g.makeSides(ctx)
	if err != nil {
		return nil, err
	}
	for _, pattern := range slices.Sorted(maps.Keys(sides[work].absent)) {
		reason := sides[work].absent[pattern]
		if _, onBoth := sides[base].absent[pattern]; onBoth {
			return nil, fmt.Errorf("%s names no Go package: %s", pattern, reason)
		}
		g.warn(fmt.Sprintf("%s names no Go package of the work tree: %s", pattern, reason))
	}
	byDir := map[string]*pkg{} // a module may have been renamed
	for _, side := range []int{work, base} {
		for _, l := range sides[side].packages {
			p := byDir[l.rel]
			if p == nil {
				p = g.newPackage(l.ImportPath, len(packages))
				byDir[l.rel] = p
				packages = append(packages, p)
			}
			p.dirs[side] = l.Dir
			p.loops = p.loops || l.testsMention(".Loop()")
		}
	}
	return packages, nil
}

func (g *gate) newPackage(path string, number int) *pkg {
	p := &pkg{
		path:       path,
		short:      g.env.value("short"),
		skip:       g.env.value("skip"),
		measurable: map[string]bool{},
	}
	for side, t := range g.trees {
		p.binaries[side] = filepath.Join(g.scratch, fmt.Sprintf("%d-%d.test.exe", side, number))
		p.env[side] = t.env
	}
	return p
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
		if err := g.pairBenchmarks(ctx, p); err != nil {
			return nil, fmt.Errorf("%s: %w", p.path, err)
		}
	}
	return packages, nil
}

func (g *gate) pairBenchmarks(ctx context.Context, p *pkg) error {
	var names [2][]string
	for side, dir := range p.dirs {
		if dir == "" {
			continue
		}
		var skipped []string
		var err error
		if names[side], skipped, err = p.discover(ctx, side, cmp.Or(g.Bench, ".")); err != nil {
			return err
		}
		if len(skipped) > 0 {
			g.warn(fmt.Sprintf("%s skips in %s: %s", sideNames[side], p.path, someOf(skipped)))
		}
	}
	p.names = slices.Concat(names[base], names[work])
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
	return nil
}

func (g *gate) askLinker(ctx context.Context) {
	g.layouts, g.aligns = true, true
	for _, t := range g.trees { // each go.mod may ask for its own toolchain
		usage, _ := t.runGo(ctx, "tool", "link", "-help") // exits 2 by design
		g.layouts = g.layouts && bytes.Contains(usage, []byte("-randlayout"))
		g.aligns = g.aligns && bytes.Contains(usage, []byte("-funcalign"))
	}
	if !g.layouts {
		g.warn("this Go is older than 1.23 and cannot vary the code layout, " +
			"so an unrelated edit may show as a change")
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
	for side, t := range g.trees {
		if p.dirs[side] == "" {
			continue
		}
		args := []string{"test", "-c", "-vet=off", "-o", p.binaries[side]}
		args = slices.Concat(args, t.flags, g.env.ldflags(flags), []string{p.dirs[side]})
		wg.Go(func() {
			if _, err := t.runGo(ctx, args...); err != nil {
				errs[side] = fmt.Errorf("%s does not build: %s: %w", t.name, p.path, err)
			}
		})
	}
	wg.Wait()
	return errors.Join(errs[:]...)
}
