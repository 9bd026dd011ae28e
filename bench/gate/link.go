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
