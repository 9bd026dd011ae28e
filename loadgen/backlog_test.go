package loadgen

import (
	"fmt"
	"math"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

func TestBacklogGrowthIsTheOverload(t *testing.T) {
	const length, service = 6 * time.Second, 5 * time.Millisecond
	for rate, want := range map[float64]float64{300: 0, 400: 0, 412: 0.03, 800: 1} {
		b := newBacklog(length)
		var free time.Duration
		for seq := range int(rate * length.Seconds()) {
			var o outcome
			o.due = time.Duration(float64(seq) / rate * float64(time.Second))
			o.done = o.due
			if seq%2 == 1 {
				free = max(free, o.due) + service
				o.done = free
			}
			b.add(&o)
		}
		if got := b.growth(); math.Abs(got-want) > 1e-4 {
			t.Errorf("at %v a second the growth is %v, want %v", rate, got, want)
		}
	}
}

func TestABacklogTakesNoMemoryForFurtherRoutes(t *testing.T) {
	outcomes := make([]outcome, 20_000)
	for i := range outcomes {
		outcomes[i].due = time.Duration(i) * time.Second
		route := vegeta.Target{Method: "GET", URL: fmt.Sprint("http://h/items/", i)}
		outcomes[i].target = &unsigned.Target{Target: route}
	}
	b := newBacklog(24 * time.Hour)
	// AllocsPerRun warms up with the first half, and counts the second.
	allocations := testing.AllocsPerRun(1, func() {
		for i := range 10_000 {
			b.add(&outcomes[i])
		}
		outcomes = outcomes[10_000:]
	})
	// Other goroutines count too, so this leaves room for a few.
	if allocations > 100 {
		t.Errorf("10,000 further routes took %v allocations", allocations)
	}
}
