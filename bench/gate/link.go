package gate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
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

// layoutFlags returns the linker's flags for a round.
func (g *gate) layoutFlags(round int) string {
	flags := "-s -w" // linking is quicker without symbols
	if g.layouts {
		// Every run has seeds of its own, so that running again is a second opinion.
		seed := int64(g.Time.Nanosecond())*mostRounds + int64(round)
		flags += fmt.Sprintf(" -randlayout=%d", seed)
	}
	if g.aligns {
		// Whether a loop straddles a cache line can be worth tens of percent.
		// Left to chance, that would take hundreds of layouts to average out.
		flags += " -funcalign=64"
	}
	return flags
}

// link builds both test binaries in the layout of a round.
func (g *gate) link(ctx context.Context, p *pkg, round int) error {
	start := time.Now()
	ldflags := g.env.ldflags(g.layoutFlags(round))
	var wg sync.WaitGroup
	var errs [2]error
	for side, t := range g.trees {
		if p.dirs[side] == "" {
			continue
		}
		args := []string{"test", "-c", "-vet=off", "-o", p.binaries[side]}
		args = slices.Concat(args, t.flags, ldflags, []string{p.dirs[side]})
		wg.Go(func() {
			if _, err := t.runGo(ctx, args...); err != nil {
				errs[side] = fmt.Errorf("%s does not build: %s: %w", t.name, p.path, err)
			}
		})
	}
	wg.Wait()
	g.BuildSeconds += time.Since(start).Seconds()
	return errors.Join(errs[:]...)
}
