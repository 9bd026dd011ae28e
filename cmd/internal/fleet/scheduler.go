package fleet

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"
)

// A scheduler is Slurm or Kubernetes.
type scheduler interface {
	// execute has the workers carry out an order, and returns a result or nil for
	// each. When ctx ends it stops them and returns what they have.
	execute(ctx context.Context, o Order) ([]*result, error)
	close() error
}

// waitFor polls until done says so or ctx ends, and reports whether it was done.
func waitFor(ctx context.Context, done func() bool) bool {
	const pause = 20 * time.Millisecond // too short for a user to notice
	tick := time.Tick(pause)
	for !done() {
		select {
		case <-ctx.Done():
			return false
		case <-tick:
		}
	}
	return true
}

// afterInterrupt returns a context for the short while in which stopped workers report.
func afterInterrupt(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), silence)
}

// withoutSecret is the environment for a scheduler's command, which may store it.
func withoutSecret() []string {
	isSecret := func(variable string) bool { return strings.HasPrefix(variable, "SIGBENCH_SECRET=") }
	return slices.DeleteFunc(os.Environ(), isSecret)
}
