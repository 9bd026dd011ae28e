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

// waitsForGoroutines reads the block profile of a run on all cores.
func (g *gate) waitsForGoroutines(ctx context.Context, b *benchmark, side int) (bool, error) {
	path := filepath.Join(g.scratch, "block.prof")
	n := max(b.iterations/4, fewIterations)
	e, err := b.alone(ctx, side, n, "-test.blockprofile="+path)
	if err != nil {
		return false, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return false, err
	}
	p, err := profile.ParseData(data)
	if err != nil {
		return false, err
	}
	var waited time.Duration
	for _, s := range p.Sample {
		switch waiter := waitingFunction(s); {
		case strings.HasPrefix(waiter, "testing.(*B).RunParallel"):
			return true, nil
		case waiter != "" && !strings.HasPrefix(waiter, "testing."):
			waited += time.Duration(s.Value[1])
		}
	}
	r, err := e.result(b.name)
	return waited > b.timed(r, n)/10, err
}

// waitingFunction returns the innermost function outside the runtime's own.
func waitingFunction(s *profile.Sample) string {
	for _, location := range s.Location {
		for _, line := range location.Line {
			name := line.Function.Name
			isIn := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
			if !slices.ContainsFunc([]string{"runtime.", "sync.", "internal/"}, isIn) {
				return name
			}
		}
	}
	return ""
}
