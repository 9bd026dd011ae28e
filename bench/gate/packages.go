package gate

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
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
func (g *gate) findPackages(ctx context.Context) ([]*pkg, error) {
	if err := g.openRepository(ctx); err != nil {
		return nil, err
	}
	sides, err := g.makeSides(ctx)
	if err != nil {
		return nil, err
	}
	if err := g.checkPatterns(sides); err != nil {
		return nil, err
	}
	return g.pairPackages(sides), nil
}

// checkPatterns fails if one of the user's patterns names nothing on either side.
func (g *gate) checkPatterns(sides [2]side) error {
	for _, pattern := range slices.Sorted(maps.Keys(sides[work].absent)) {
		reason := sides[work].absent[pattern]
		if _, onBoth := sides[base].absent[pattern]; onBoth {
			return fmt.Errorf("%s names no Go package: %s", pattern, reason)
		}
		g.warn(fmt.Sprintf("%s names no Go package of the work tree: %s", pattern, reason))
	}
	return nil
}

// pairPackages goes by directory, as a module may have been renamed.
func (g *gate) pairPackages(sides [2]side) (packages []*pkg) {
	byDir := map[string]*pkg{}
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
	return packages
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
		found, skipped, err := p.discover(ctx, side, cmp.Or(g.Bench, "."))
		if err != nil {
			return err
		}
		names[side] = found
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
