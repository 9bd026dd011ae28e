package gate

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"
)

const (
	// profileShortening divides a round's iterations: a part of them is enough to see waiting in.
	profileShortening = 4
	// toleratedWait is a share of the timed work that leaves room for waits in set-up.
	toleratedWait = 0.1
	// negligibleWait is a share that stands for no waiting at all.
	negligibleWait = 0.01
	// delayIndex is the place of the nanoseconds among a block sample's values.
	delayIndex = 1
)

// waits are how long code outside package testing has waited, as shares of the timed work.
type waits struct{ all, forLocks float64 }

// findConcurrency notes whether a side's goroutines wait for each other. That does
// not take a quiet machine, but it takes all cores: code may count them.
func (g *gate) findConcurrency(ctx context.Context, b *benchmark) error {
	for side := 0; side < len(b.dirs) && !b.isConcurrent; side++ {
		w, err := g.profileWaits(ctx, b, side)
		if err != nil {
			return err
		}
		b.isConcurrent = w.all > toleratedWait
	}
	return nil
}

// hasNewLock reports whether the work tree keeps waiting for locks, and the base does not.
func (g *gate) hasNewLock(ctx context.Context, b *benchmark) (isNew bool, err error) {
	err = g.alone(ctx, b, func() error {
		for range inspections {
			cur, err := g.profileWaits(ctx, b, work)
			if err != nil || cur.forLocks < toleratedWait {
				return err
			}
			old, err := g.profileWaits(ctx, b, base)
			if err != nil || old.forLocks > negligibleWait {
				return err
			}
		}
		isNew = true
		return nil
	})
	return isNew, err
}

// profileWaits reads the block profile of a run on all cores.
func (g *gate) profileWaits(ctx context.Context, b *benchmark, side int) (waits, error) {
	dir, err := os.MkdirTemp(g.scratch, "block")
	if err != nil {
		return waits{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // it goes with the scratch folder at the latest
	path := filepath.Join(dir, "block.prof")
	n := max(b.iterations/profileShortening, fewIterations)
	how := b.launch(side, n, nil)
	how.flags = append(how.flags, "-test.blockprofile="+path)
	e, err := b.run(ctx, how)
	if err != nil {
		return waits{}, err
	}
	r, err := e.result(b.name)
	if err != nil {
		return waits{}, err
	}
	timed := b.timed(r, n)
	if timed == 0 { // it hides its ns/op
		timed = e.wall
	}
	return readBlockProfile(path, timed)
}

func readBlockProfile(path string, timed time.Duration) (w waits, err error) {
	p, err := parseProfileFile(path)
	if err != nil {
		return w, err
	}
	for _, s := range p.Sample {
		waiter := waitingFunction(s)
		if waiter == "" || strings.HasPrefix(waiter, "testing.") {
			continue
		}
		share := float64(s.Value[delayIndex]) / float64(timed)
		w.all += share
		if slices.ContainsFunc(s.Location[0].Line, isOfMutex) {
			w.forLocks += share
		}
	}
	return w, nil
}

func isOfMutex(line profile.Line) bool {
	return isOfRuntime(line.Function.Name) && strings.Contains(line.Function.Name, "Mutex")
}

// waitingFunction returns the innermost function outside the runtime's own.
func waitingFunction(s *profile.Sample) string {
	for _, location := range s.Location {
		for _, line := range location.Line {
			if name := line.Function.Name; !isOfRuntime(name) {
				return name
			}
		}
	}
	return ""
}

func isOfRuntime(function string) bool {
	return strings.HasPrefix(function, "runtime.") ||
		strings.HasPrefix(function, "sync.") ||
		strings.HasPrefix(function, "internal/")
}

func parseProfileFile(path string) (*profile.Profile, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return profile.ParseData(data)
}
