package gate

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// discover returns the benchmarks of a side that match the user's pattern.
func (p *pkg) discover(ctx context.Context, side int, pattern string) (names, skipped []string, err error) {
	e, err := p.run(ctx, side, 1, p.selecting(pattern))
	if err != nil {
		return nil, nil, err
	}
	for _, r := range e.output.results {
		if slices.Contains(names, r.name) {
			return nil, nil, fmt.Errorf("%s runs two benchmarks named Benchmark%s, and no pattern "+
				"tells them apart; rename one, or leave them out with --bench", sideNames[side], r.name)
		}
		names = append(names, r.name)
	}
	return names, e.output.skipped, nil
}

// selecting returns the flags that run the benchmarks that match pattern, but
// neither those that match a skip nor those that GOFLAGS skips.
func (p *pkg) selecting(pattern string, skips ...string) []string {
	flags := []string{"-test.bench=" + pattern}
	if p.skip != "" {
		skips = append(skips, p.skip)
	}
	if len(skips) > 0 { // the flag is as new as Go 1.20
		flags = append(flags, "-test.skip="+strings.Join(skips, "|"))
	}
	return flags
}

// exactly returns the pattern for a name, and for all the names below it.
func exactly(name string) string {
	quoted := regexp.QuoteMeta("Benchmark" + name)
	return "^" + strings.ReplaceAll(quoted, "/", "$/^") + "$"
}

// below returns the pattern for the names below a name.
func below(name string) string { return exactly(name) + "/^" }

// only returns the flags that run one benchmark. Package testing splits names at
// every slash, so it takes b.Run("a/b") for a part of its sibling b.Run("a").
func (p *pkg) only(name string) []string {
	isBelow := func(other string) bool { return strings.HasPrefix(other, name+"/") }
	if slices.ContainsFunc(p.names, isBelow) {
		return p.selecting(exactly(name), below(name))
	}
	return p.selecting(exactly(name))
}

// hasCompanion reports whether another benchmark runs whenever this one does. No
// pattern selects b.Run("a/b") without its sibling b.Run("a"). That one runs a
// single iteration if it counts to b.N, but all of them if it uses b.Loop.
func (b *benchmark) hasCompanion(ctx context.Context) (bool, error) {
	if !b.loops {
		return false, nil
	}
	parts := strings.Split(b.name, "/")
	for end := 2; end < len(parts); end++ { // the first part is the function, and no sibling
		sibling := strings.Join(parts[:end], "/")
		found, err := b.isBenchmark(ctx, sibling)
		if err != nil || found {
			return found, err
		}
	}
	return false, nil
}

// isBenchmark reports whether a name has a result of its own on either side,
// which the user's pattern may have hidden.
func (p *pkg) isBenchmark(ctx context.Context, name string) (bool, error) {
	if found, known := p.measurable[name]; known {
		return found, nil
	}
	found := false
	for side := range p.dirs {
		e, err := p.run(ctx, side, 1, p.selecting(exactly(name), below(name)))
		if err != nil {
			return false, err
		}
		found = found || len(e.output.results) > 0
	}
	p.measurable[name] = found
	return found, nil
}
