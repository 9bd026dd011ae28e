package gate

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/google/pprof/profile"
)

// waitsForGoroutines reads the block profile of a run on all cores.
const (
	// profileShortening divides a round's iterations: a part of them is enough to see waiting in.
	profileShortening = 4
	// toleratedWaitPercent of the timed work leaves room for waits in set-up.
	toleratedWaitPercent = 10
	// delayIndex is the place of the nanoseconds among a block sample's values.
	delayIndex = 1
)

// waitsForGoroutines reads the block profile of a run on all cores.
func (g *gate) waitsForGoroutines(ctx context.Context, b *benchmark, side int) (bool, error) {
	path := filepath.Join(g.scratch, "block.prof")
	n := max(b.iterations/profileShortening, fewIterations)
	e, err := b.alone(ctx, side, n, "-test.blockprofile="+path)
	if err != nil {
		return false, err
	}
	waited, parallel, err := readBlockProfile(path)
	if err != nil || parallel {
		return parallel, err
	}
	r, err := e.result(b.name)
	if err != nil {
		return false, err
	}
	tolerated := b.timed(r, n) * toleratedWaitPercent / 100
	return waited > tolerated, nil
}

// readBlockProfile returns how long code outside package testing has waited, and
// whether b.RunParallel was called.
func readBlockProfile(path string) (waited time.Duration, parallel bool, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, false, err
	}
	p, err := profile.ParseData(data)
	if err != nil {
		return 0, false, err
	}
	for _, s := range p.Sample {
		waiter := waitingFunction(s)
		switch {
		case strings.HasPrefix(waiter, "testing.(*B).RunParallel"):
			parallel = true
		case waiter != "" && !strings.HasPrefix(waiter, "testing."):
			waited += time.Duration(s.Value[delayIndex])
		}
	}
	return waited, parallel, nil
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
