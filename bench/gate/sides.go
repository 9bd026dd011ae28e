package gate

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/internal/gitrepo"
)

// openRepository finds the two commits, and the settings that go test would use.
func (g *gate) openRepository(ctx context.Context) error {
	repo, err := gitrepo.Open(ctx, g.Dir)
	if err != nil {
		return err
	}
	if g.BaseCommit, err = repo.Commit(ctx, g.Options.Base); err != nil {
		return err
	}
	if g.Commit, err = repo.Commit(ctx, "HEAD"); err != nil {
		return err
	}
	g.Dirty = repo.Dirty(ctx, false)
	if g.Commit == g.BaseCommit && !repo.Dirty(ctx, true) {
		if repo.Shallow(ctx) {
			return fmt.Errorf("the base is the commit that is checked out, and %w", gitrepo.ErrShallow)
		}
		g.warn("the work tree is the same as the base, so this shows only noise")
	}
	if g.checkout, err = newCheckout(repo, g.Dir); err != nil {
		return err
	}
	if g.env, err = readGoEnv(ctx, g.checkout.dir(), nil); err != nil {
		return err
	}
	warnings, err := g.env.check()
	g.Warnings = append(g.Warnings, warnings...)
	return err
}

// A side is a tree and what was found in it.
type side struct {
	listing
	build    build
	pointers []string // the files that Git LFS has not filled in
}

// makeSides copies the base, and the work tree too, so that neither an edit
// meanwhile nor a benchmark that writes files does any harm.
func (g *gate) makeSides(ctx context.Context) (sides [2]side, err error) {
	for i, folder := range [2]string{"base", "work"} { // of one length, as paths are part of a binary
		g.trees[i], err = newTree(sideNames[i], filepath.Join(g.scratch, folder), g.checkout)
		if err != nil {
			return sides, err
		}
		g.trees[i].flags = []string{"-buildvcs=false"}
		if g.Tags != "" { // even an empty -tags would replace those of GOFLAGS
			g.trees[i].flags = append(g.trees[i].flags, "-tags="+g.Tags)
		}
	}
	if sides[work], err = g.makeWork(ctx); err != nil {
		return sides, err
	}
	if sides[base], err = g.makeBase(ctx, sides[work]); err != nil {
		return sides, err
	}
	return sides, g.checkPointers(sides)
}

func (g *gate) makeWork(ctx context.Context) (s side, err error) {
	t := g.trees[work]
	left, err := g.checkout.Snapshot(ctx, t.root)
	if err != nil {
		return s, err
	}
	s.pointers = left.Pointers
	g.ignored = g.checkout.planIgnored(left.Ignored, g.scratch)
	for _, entry := range g.ignored {
		if _, err := t.add(entry); err != nil {
			return s, err
		}
	}
	if err := g.configure(ctx, t, nil); err != nil {
		return s, err
	}
	return s, g.survey(ctx, t, &s)
}

func (g *gate) makeBase(ctx context.Context, current side) (s side, err error) {
	t := g.trees[base]
	if s.pointers, err = g.checkout.Export(ctx, g.BaseCommit, t.root); err != nil {
		return s, fmt.Errorf("checking out the base: %w", err)
	}
	if !exists(t.dir) {
		return s, fmt.Errorf("nothing to compare: %s lacks this directory", t.name)
	}
	var lent []ignoredEntry
	if g.Prepare == "" {
		err = g.requireNoGeneratedCode(ctx, current)
	} else {
		lent, err = g.prepare(ctx)
	}
	if err != nil {
		return s, err
	}
	generated := current.build.generated(g.ignored, g.checkout)
	more, err := g.lend(func(entry ignoredEntry) bool {
		if entry.vendor {
			return g.vendorFits(entry)
		}
		return !slices.Contains(generated, entry.path)
	})
	if err != nil {
		return s, err
	}
	lent = append(lent, more...)
	if err := g.configure(ctx, t, lent); err != nil {
		return s, err
	}
	if err := g.survey(ctx, t, &s); err != nil {
		return s, err
	}
	g.warnOfSharedData(lent, s)
	return s, generatedError(s.build.generated(lent, g.checkout))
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

// configure points all that names the checkout at the copy. It may be repeated.
func (g *gate) configure(ctx context.Context, t *tree, lent []ignoredEntry) error {
	if err := t.redirectLinks(); err != nil {
		return err
	}
	if err := t.chooseWorkspace(ctx, g.env.Work); err != nil {
		return err
	}
	rel, inRepository := within(t.root, t.workspace)
	isLent := slices.ContainsFunc(lent, func(e ignoredEntry) bool { return holdsAny(e.path, []string{rel}) })
	shared := t == g.trees[base] && (isLent || !inRepository)
	return t.redirectModules(ctx, shared)
}

// survey finds the packages of a tree, and what they are built from.
func (g *gate) survey(ctx context.Context, t *tree, s *side) (err error) {
	if err := t.redirectFlags(g.env); err != nil {
		return err
	}
	for _, entry := range g.ignored {
		if !entry.vendor {
			continue
		}
		if err := t.vendor(ctx, entry); err != nil {
			return err
		}
	}
	if s.listing, err = t.listBenchmarked(ctx, g.Packages); err != nil {
		return err
	}
	s.build, err = g.checkInputs(ctx, t, s.packages)
	return err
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
	cmd := exec.CommandContext(ctx, "sh", "-c", g.Prepare)
	if runtime.GOOS == "windows" {
		cmd = exec.CommandContext(ctx, "cmd", "/C", g.Prepare)
	}
	cmd.Dir = t.dir
	cmd.Env = append(cmd.Environ(), t.env...)
	cmd.WaitDelay = outputDelay
	if out, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("--prepare failed in the base: %w\n%s", err, lastLines(out))
	}
	return lent, nil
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

// checkPointers fails where a benchmark would read a Git LFS pointer for data on
// one side alone, or is known to on both.
func (g *gate) checkPointers(sides [2]side) error {
	for _, i := range []int{work, base} {
		var harmful []string
		for _, pointer := range sides[i].pointers {
			path := filepath.FromSlash(pointer)
			onBoth := slices.Contains(sides[1-i].pointers, pointer)
			if !onBoth || sides[i].isTestData(path) || sides[i].build.compiles(path) {
				harmful = append(harmful, pointer)
			}
		}
		cure := "run git lfs pull, or check out with lfs: true (GitHub)"
		if i == base {
			cure = "run git lfs install, and unset GIT_LFS_SKIP_SMUDGE"
		}
		if len(harmful) > 0 {
			return fmt.Errorf("%s has Git LFS pointers in place of %s; %s",
				sideNames[i], someOf(harmful), cure)
		}
	}
	if pointers := sides[work].pointers; len(pointers) > 0 {
		g.warn("both sides have Git LFS pointers in place of " + someOf(pointers))
	}
	return nil
}

// someOf lists the first few names.
func someOf(names []string) string {
	const few = 5
	if len(names) <= few {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:few], ", "), len(names)-few)
}
