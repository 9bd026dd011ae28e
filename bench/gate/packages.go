package gate

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"
	"time"
)

// A pkg is a package with benchmarks on at least one side.
type pkg struct {
	path     string    // to import it by
	dirs     [2]string // empty on a side that lacks it
	env      [2][]string
	short    string // the -short and -skip of GOFLAGS
	skip     string // and the user's own
	patience time.Duration

	programs [2]program // nil on a side that lacks it, or has it under another import path

	isListed   bool         // its benchmarks are known
	names      []string     // of the benchmarks of either side
	benchmarks []*benchmark // those that both sides have

	first       *layout                  // in which the benchmarks were found
	firstIsUsed bool                     // by a stage, which then removes it
	models      [2]atomic.Pointer[model] // for the later layouts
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
				p = g.newPackage(l.ImportPath)
				byDir[l.rel] = p
				packages = append(packages, p)
			}
			p.dirs[side] = l.Dir
			p.programs[side] = sides[side].build.program(p.path)
		}
	}
	return packages
}

func (g *gate) newPackage(path string) *pkg {
	p := &pkg{
		path:     path,
		short:    g.env.value("short"),
		skip:     anyOf(g.env.value("skip"), g.Skip),
		patience: g.patience,
	}
	for side, t := range g.trees {
		p.env[side] = t.env
	}
	return p
}

// findBenchmarks returns the packages even with an error, as far as they are known.
func (g *gate) findBenchmarks(ctx context.Context) ([]*pkg, error) {
	g.status("copying the base and the work tree")
	packages, err := g.findPackages(ctx)
	if err != nil {
		return nil, err
	}
	g.askLinker(ctx)
	s := g.newSifter(ctx)
	defer s.warnOfDoubts()
	for i, p := range packages {
		place := fmt.Sprintf("package %d of %d: %s", i+1, len(packages), p.path)
		g.status("building " + place)
		if g.All {
			err = g.listBenchmarks(ctx, p)
		} else {
			err = s.sift(ctx, p, place)
		}
		if err != nil {
			return packages, err
		}
	}
	return packages, nil
}

// listBenchmarks builds a package, and runs it to learn of its benchmarks.
func (g *gate) listBenchmarks(ctx context.Context, p *pkg) (err error) {
	if p.first == nil {
		p.first, err = g.link(ctx, p)
		if err != nil {
			return err
		}
	}
	if err := g.pairBenchmarks(ctx, p.first); err != nil {
		return fmt.Errorf("%s: %w", p.path, err)
	}
	p.isListed = true
	return nil
}
