package gate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// askLinker finds out which of the flags for a layout both sides' linkers know.
func (g *gate) askLinker(ctx context.Context) {
	g.layouts = true
	g.aligns = true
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

// seedFlag is the linker's flag that tells the layout with that number from the others.
func (g *gate) seedFlag(number int64) string {
	// Every run has seeds of its own, so that running again is a second opinion.
	const mostLayouts = 1 << 20
	return fmt.Sprint("-randlayout=", int64(g.Time.Nanosecond())*mostLayouts+number)
}

// dataShift is the same for both sides of a layout. A new variable anywhere moves the
// others, and their place in a page can be worth several percent.
func (g *gate) dataShift(number int64) int {
	const page = 4096
	return rand.New(rand.NewPCG(uint64(g.Time.UnixNano()), uint64(number))).IntN(page)
}

// layoutFlags returns the linker's flags for the layout with that number.
func (g *gate) layoutFlags(number int64) string {
	flags := "-s -w" // linking is quicker without symbols
	if g.layouts {
		flags += " " + g.seedFlag(number)
	}
	// No such variable exists, but the flag is in the build information, which comes first
	// in the data. -trimpath leaves it out, and then only the later layouts move the data.
	flags += " -X=sigbench.padding=" + strings.Repeat("0", g.dataShift(number))
	if g.aligns {
		// Whether a loop straddles a cache line can be worth tens of percent.
		// Left to chance, that would take hundreds of layouts to average out.
		flags += " -funcalign=64"
	}
	return flags
}

// A layout is both test binaries of a package, linked in one order.
type layout struct {
	*pkg
	number   int64
	binaries [2]string // empty on a side that lacks the package
}

// link builds a package in a new layout.
func (g *gate) link(ctx context.Context, p *pkg) (*layout, error) {
	start := time.Now()
	l := &layout{pkg: p, number: g.links.Add(1)}
	var wg sync.WaitGroup
	var errs [2]error
	for side := range g.trees {
		if p.dirs[side] == "" {
			continue
		}
		l.binaries[side] = filepath.Join(g.scratch, fmt.Sprintf("%d-%d.test.exe", side, l.number))
		wg.Go(func() { errs[side] = g.build(ctx, l, side) })
	}
	wg.Wait()
	g.mu.Lock()
	defer g.mu.Unlock()
	g.BuildSeconds += time.Since(start).Seconds()
	return l, errors.Join(errs[:]...)
}

// build makes one side's test binary. It counts as the work of one core.
func (g *gate) build(ctx context.Context, l *layout, side int) error {
	return g.pool.withOne(ctx, func(core []int) error {
		// The first build is a plain one, whose errors can be read. Most packages need no other.
		if l.first != nil && g.layouts && g.relink(ctx, l, side, core) == nil {
			return nil
		}
		t := g.trees[side]
		if _, err := t.runGo(ctx, g.buildArguments(l, side)...); err != nil {
			return fmt.Errorf("%s does not build: %s: %w", t.name, l.path, err)
		}
		return nil
	})
}

func (g *gate) buildArguments(l *layout, side int, more ...string) []string {
	return slices.Concat(
		[]string{"test", "-c", "-vet=off", "-o", l.binaries[side]},
		g.trees[side].flags,
		g.env.ldflags(g.layoutFlags(l.number)),
		more,
		[]string{l.dirs[side]})
}

func (l *layout) remove() {
	for _, binary := range l.binaries {
		_ = os.Remove(binary) // it goes with the scratch folder at the latest
	}
}
