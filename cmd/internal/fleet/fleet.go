package fleet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/loadgen"
)

// Options are common to the schedulers.
type Options struct {
	Workers int
	CPUs    int      // for each; zero leaves it to the scheduler
	Binary  string   // sigbench on the workers
	Args    []string // for srun or kubectl
	// StartDelay is the time from giving an order to its start; zero suits the scheduler.
	StartDelay time.Duration
	Brief      *Brief
	// Say gets what the scheduler and the workers have to say.
	Say func(string)
}

// A scheduler has workers carry out an order, and returns a result or nil for
// each. When ctx ends it stops them and returns what they have.
type scheduler interface {
	execute(ctx context.Context, o Order) ([]*result, error)
	Close() error
}

// A Fleet is workers under one scheduler. It must be closed.
type Fleet struct {
	scheduler
	options Options
	steps   int
}

// ErrIncomplete is the cause when a worker's results are lacking.
var ErrIncomplete = errors.New("the fleet is incomplete")

func (f *Fleet) order(ctx context.Context, o Order) ([]*result, error) {
	f.steps++
	o.Step, o.Workers = f.steps, f.options.Workers
	results, err := f.execute(ctx, o)
	for i, r := range results {
		if r != nil && r.Error != "" {
			f.options.Say(fmt.Sprintf("worker %d on %s: %s", i, r.Node, r.Error))
		}
	}
	return results, err
}

// Attack shares a rate out. A shard that is lost is named in the summary's problems.
func (f *Fleet) Attack(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
	results, err := f.order(ctx, Order{Freq: rate.Freq, Per: rate.Per, Duration: duration})
	var merger loadgen.Merger
	for _, r := range results {
		if r != nil && r.Summary != nil {
			err = cmp.Or(err, merger.Add(r.Summary))
		}
	}
	s := merger.Summary()
	if s == nil {
		err = cmp.Or(err, ctx.Err(), errors.New("no worker gave a result"))
	}
	return s, err
}

// Load is Attack for a capacity search, which cannot go on without a shard or with
// skewed clocks. A shard that is merely late fails that one step.
func (f *Fleet) Load(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
	s, err := f.Attack(ctx, rate, duration)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	problems := strings.Join(s.Problems, "; ")
	if len(s.Shards) < f.options.Workers || strings.Contains(problems, "clock skew") {
		return nil, fmt.Errorf("%w: %s", ErrIncomplete, problems)
	}
	if problems != "" {
		s.Generator.Saturated, s.Generator.Reason = true, strings.TrimSuffix(problems+"; "+s.Generator.Reason, "; ")
	}
	return s, nil
}

var unsafeInName = regexp.MustCompile(`[^\w.-]+|^[.-]+`)

// Run has every worker do a run, and writes their folders into dir, named for
// their nodes. It reports whether a target gave a wrong answer.
func (f *Fleet) Run(ctx context.Context, dir string, quick bool, isas []string) (folders []string, wrong bool, err error) {
	results, err := f.order(ctx, Order{Run: true, Quick: quick, ISAs: isas})
	var lacking []int
	for i, r := range results {
		if r == nil || r.Error != "" {
			lacking = append(lacking, i)
		}
		if r == nil || len(r.Files) == 0 {
			continue
		}
		folder := filepath.Join(dir, cmp.Or(unsafeInName.ReplaceAllString(r.Node, "_"), "node"))
		if slices.Contains(folders, folder) {
			f.options.Say("two workers shared the node " + r.Node + ", and so disturbed each other's figures")
			folder += fmt.Sprint("+", i)
		}
		folders, wrong, err = append(folders, folder), wrong || r.Wrong, cmp.Or(err, writeFolder(folder, r.Files))
	}
	if len(lacking) > 0 {
		err = cmp.Or(err, ctx.Err(), fmt.Errorf("%w: there is no whole run from the workers %v", ErrIncomplete, lacking))
	}
	return folders, wrong, err
}

func writeFolder(dir string, files map[string][]byte) error {
	for name, data := range files {
		if !filepath.IsLocal(name) {
			return fmt.Errorf("a worker sent the file %q, which is outside its folder", name)
		}
		path := filepath.Join(dir, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o777), atomicfile.Write(path, data)); err != nil {
			return err
		}
	}
	return nil
}

// waitFor polls until done says so or ctx ends.
func waitFor(ctx context.Context, done func() bool) bool {
	for tick := time.Tick(20 * time.Millisecond); !done(); {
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
	return slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SIGBENCH_SECRET=") })
}
