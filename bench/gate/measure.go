package gate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
)

// defaultBudget is what a Budget of zero stands for.
const defaultBudget = 30 * time.Second

// measure gives rounds to the benchmarks of a package until each has a verdict.
// total counts the benchmarks of all packages.
func (g *gate) measure(ctx context.Context, p *pkg, total int) error {
	budget := cmp.Or(g.Budget, defaultBudget)
	open := slices.Clone(p.benchmarks)
	for round := 1; len(open) > 0; round++ {
		if err := g.playLayout(ctx, p, open, round); err != nil {
			return err
		}
		open = slices.DeleteFunc(open, func(b *benchmark) bool {
			outOfTime := b.spent > budget
			return b.judge(g.Threshold, total, outOfTime)
		})
		if g.mayGiveUp(p, open) {
			break
		}
	}
	for _, b := range p.benchmarks {
		for _, row := range b.rows {
			g.Add(row)
		}
	}
	return nil
}

// playLayout gives each open benchmark one round, all with the same two binaries.
func (g *gate) playLayout(ctx context.Context, p *pkg, open []*benchmark, round int) error {
	if round > 1 { // the first layout was linked to find the benchmarks
		if err := g.link(ctx, p, round); err != nil {
			return err
		}
	}
	for _, b := range open {
		g.status(p, fmt.Sprintf("round %d of %s", round, b.name))
		start := time.Now()
		if err := g.playRound(ctx, b); err != nil {
			return fmt.Errorf("%s: Benchmark%s: %w", p.path, b.name, err)
		}
		took := time.Since(start)
		b.spent += took
		g.MeasureSeconds += took.Seconds()
	}
	return nil
}

// mayGiveUp reports whether FailFast ends the rounds of a package. Each benchmark
// must have been looked at once, or it would be missing from the report.
func (g *gate) mayGiveUp(p *pkg, open []*benchmark) bool {
	failed := g.Verdict == compare.Slower || slices.ContainsFunc(p.benchmarks, (*benchmark).slower)
	unjudged := slices.ContainsFunc(open, func(b *benchmark) bool { return len(b.rows) == 0 })
	return g.FailFast && failed && !unjudged
}
