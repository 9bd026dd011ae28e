package gate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sigbench/sigbench/bench/compare"
)

// measure gives rounds to the benchmarks of a package until each has a verdict.
func (g *gate) measure(ctx context.Context, p *pkg, total int) error {
	open := slices.Clone(p.benchmarks)
	for round := 1; len(open) > 0; round++ {
		if round > 1 {
			if err := g.link(ctx, p, round); err != nil {
				return err
			}
		}
		for _, b := range open {
			g.status(p, fmt.Sprint("round ", round, " of ", b.name))
			start := time.Now()
			if err := g.playRound(ctx, b); err != nil {
				return fmt.Errorf("%s: Benchmark%s: %w", p.path, b.name, err)
			}
			b.spent += time.Since(start)
			g.MeasureSeconds += time.Since(start).Seconds()
		}
		open = slices.DeleteFunc(open, func(b *benchmark) bool {
			return b.judge(g.Threshold, total, b.spent > cmp.Or(g.Budget, 30*time.Second))
		})
		failed := g.Verdict == compare.Slower || slices.ContainsFunc(p.benchmarks, (*benchmark).slower)
		unjudged := slices.ContainsFunc(open, func(b *benchmark) bool { return len(b.rows) == 0 })
		if g.FailFast && failed && !unjudged {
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
