package gate

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
)

// supplyIgnored gives the base what git ignores and go test needs: generated code
// by the user's command, and the rest from the work tree. It returns the latter.
func (g *gate) supplyIgnored(ctx context.Context, current side) (lent []ignoredEntry, err error) {
	if g.Prepare == "" {
		err = g.requireNoGeneratedCode(ctx, current)
	} else {
		lent, err = g.prepare(ctx)
	}
	if err != nil {
		return nil, err
	}
	generated := current.build.generated(g.ignored, g.checkout)
	more, err := g.lend(func(entry ignoredEntry) bool {
		if entry.vendor {
			return g.vendorFits(entry)
		}
		return !slices.Contains(generated, entry.path)
	})
	if err != nil {
		return nil, err
	}
	return append(lent, more...), nil
}

// lend gives the base those ignored entries of the work tree that it lacks and
// that are wanted, as they would stay if the base were checked out in its place.
func (g *gate) lend(wanted func(ignoredEntry) bool) (lent []ignoredEntry, err error) {
	for _, entry := range g.ignored {
		if !wanted(entry) {
			continue
		}
		added, err := g.trees[base].add(entry)
		if err != nil {
			return nil, err
		}
		if added {
			lent = append(lent, entry)
		}
	}
	return lent, nil
}

// prepare runs the user's command in the base. It gets no ignored file but go's
// settings, or make would take the work tree's results for up to date.
func (g *gate) prepare(ctx context.Context) (lent []ignoredEntry, err error) {
	t := g.trees[base]
	if lent, err = g.lend(ignoredEntry.configuresGo); err != nil {
		return nil, err
	}
	if err := g.configure(ctx, t, lent); err != nil {
		return nil, err
	}
	cmd := shellCommand(ctx, g.Prepare)
	cmd.Dir = t.dir
	cmd.Env = append(cmd.Environ(), t.env...)
	cmd.WaitDelay = outputDelay
	if out, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("--prepare failed in the base: %w\n%s", err, lastLines(out))
	}
	return lent, nil
}

func shellCommand(ctx context.Context, script string) *exec.Cmd {
	if runtime.GOOS == "windows" {
		return exec.CommandContext(ctx, "cmd", "/C", script)
	}
	return exec.CommandContext(ctx, "sh", "-c", script)
}

// requireNoGeneratedCode fails if a package that both sides have is built from
// ignored files that the base has no version of. With the work tree's version on
// both sides, a slowdown in them would pass.
func (g *gate) requireNoGeneratedCode(ctx context.Context, current side) error {
	inBase := func(rel string) bool { return exists(filepath.Join(g.trees[base].root, rel)) }
	lacking := slices.Clone(g.ignored)
	lacking = slices.DeleteFunc(lacking, func(e ignoredEntry) bool { return inBase(e.path) })
	if len(current.build.generated(lacking, g.checkout)) == 0 {
		return nil
	}
	common := slices.Clone(current.packages)
	common = slices.DeleteFunc(common, func(l listed) bool { return !inBase(l.rel) })
	b, err := g.checkInputs(ctx, g.trees[work], common)
	if err != nil {
		return err
	}
	return generatedError(b.generated(lacking, g.checkout))
}

func generatedError(paths []string) error {
	if len(paths) == 0 {
		return nil
	}
	return fmt.Errorf("the benchmarks are built from git-ignored files, "+
		"which the base has no version of: %s; "+
		"give the command that makes them, as in --prepare 'go generate ./...'", someOf(paths))
}

func (g *gate) warnOfSharedData(lent []ignoredEntry, s side) {
	var shared []string
	for _, entry := range lent {
		if s.isTestData(entry.path) || s.build.compiles(entry.path) {
			shared = append(shared, entry.path)
		}
	}
	if len(shared) > 0 {
		g.warn("both sides use the work tree's version of what git ignores: " + someOf(shared))
	}
}
