package gate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

// A discovery is the benchmarks of one side that match the user's pattern.
type discovery struct {
	names, skipped []string
	failed         []string // in which "" is the package as a whole
}

// hasFailed reports whether a benchmark failed, or one above it did.
func (d *discovery) hasFailed(name string) bool {
	return slices.ContainsFunc(d.failed, func(failed string) bool {
		return failed == "" || isAtOrBelow(name, failed)
	})
}

func isAtOrBelow(name, parent string) bool {
	return name == parent || strings.HasPrefix(name, parent+"/")
}

func functionOf(name string) string {
	function, _, _ := strings.Cut(name, "/")
	return function
}

// discover runs each benchmark for one iteration, which is the only way to learn
// of sub-benchmarks. Where one ends the process, it goes on with the rest.
func (g *gate) discover(ctx context.Context, l *layout, side int) (*discovery, error) {
	d := new(discovery)
	var done []string // patterns of what need not run again
	for {
		flags := l.selecting(cmp.Or(g.Bench, "."), done...)
		e, err := l.run(ctx, launch{side: side, iterations: 1, flags: flags})
		failure, hasFailed := asRunError(err)
		if err != nil && !hasFailed {
			return nil, err
		}
		if err := d.add(&e.output, side); err != nil {
			return nil, err
		}
		if !hasFailed {
			return d, nil
		}
		for _, f := range e.output.failures {
			d.failed = append(d.failed, f.name)
			g.fail(l.pkg, f.name, &runError{side: side, cause: errFailed, message: f.message})
		}
		if e.output.hasEnded && len(e.output.failures) > 0 {
			return d, nil
		}
		culprit, failure := l.findCulprit(ctx, e, failure)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if slices.Contains(done, exactly(culprit)) {
			culprit = ""
		}
		if !slices.Contains(d.failed, culprit) {
			d.failed = append(d.failed, culprit)
			g.fail(l.pkg, culprit, failure)
		}
		if culprit == "" {
			return d, nil
		}
		done = append(done, d.patternsUpTo(culprit)...)
	}
}

// findCulprit tries the last benchmarks of a panic alone, since package testing
// may start the next while one is still dying.
func (l *layout) findCulprit(ctx context.Context, e *execution, failure *runError) (string, *runError) {
	if len(e.output.crash) == 0 {
		return e.output.culprit(), failure
	}
	for _, name := range e.output.recent {
		alone, err := l.run(ctx, launch{side: e.side, iterations: fewIterations, flags: l.selecting(exactly(name))})
		if again, ok := asRunError(err); ok && len(alone.output.crash) > 0 {
			return name, again
		}
	}
	return e.output.culprit(), failure
}

func (d *discovery) add(output *resultWriter, side int) error {
	var fresh []string
	for _, r := range output.results {
		if slices.Contains(fresh, r.name) {
			return fmt.Errorf("%s runs two benchmarks named Benchmark%s, and no pattern "+
				"tells them apart; rename one, or leave them out with --skip", sideNames[side], r.name)
		}
		fresh = append(fresh, r.name)
	}
	d.names = appendNew(d.names, fresh)
	d.skipped = appendNew(d.skipped, output.skipped)
	return nil
}

func appendNew(list, more []string) []string {
	for _, name := range more {
		if !slices.Contains(list, name) {
			list = append(list, name)
		}
	}
	return list
}

// patternsUpTo match the culprit, and the functions that have run before it.
func (d *discovery) patternsUpTo(culprit string) []string {
	patterns := []string{exactly(culprit)}
	for _, name := range slices.Concat(d.names, d.failed) {
		if function := functionOf(name); function != functionOf(culprit) {
			patterns = appendNew(patterns, []string{exactly(function)})
		}
	}
	return patterns
}

// pairBenchmarks finds those that both sides have, and lists the others.
func (g *gate) pairBenchmarks(ctx context.Context, l *layout) error {
	found := [2]*discovery{{}, {}}
	for side, dir := range l.dirs {
		if dir == "" {
			continue
		}
		d, err := g.discover(ctx, l, side)
		if err != nil {
			return err
		}
		found[side] = d
		if len(d.skipped) > 0 {
			g.warn(fmt.Sprintf("%s skips in %s: %s", sideNames[side], l.path, someOf(d.skipped)))
		}
	}
	l.names = slices.Concat(found[base].names, found[work].names)
	for _, name := range appendNew(slices.Clone(found[work].names), found[base].names) {
		switch {
		case found[base].hasFailed(name) || found[work].hasFailed(name):
		case !slices.Contains(found[base].names, name):
			g.Added = append(g.Added, l.path+" "+name)
		case !slices.Contains(found[work].names, name):
			g.Removed = append(g.Removed, l.path+" "+name)
		default:
			l.benchmarks = append(l.benchmarks, &benchmark{layout: l, name: name})
		}
	}
	return nil
}
