package gate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
)

const (
	// copyBudget bounds the bytes of git-ignored files that a side gets copies
	// of. They may be a data set or a cache of any size.
	copyBudget = 512 << 20
	// fileCost is the bytes that take as long to copy as one more file does.
	fileCost = 32 << 10
)

// An ignoredEntry is a git-ignored file or directory of the work tree. go test
// sees these like any other, but no commit says what they were at the base.
type ignoredEntry struct {
	path   string // from the root of the repository
	cost   int64
	linked bool // it is too large to copy, or cannot be read
	vendor bool
}

// planIgnored chooses which entries to copy: the cheapest, until copyBudget is spent.
func (c *checkout) planIgnored(paths []string, scratch string) (entries []ignoredEntry) {
	scratch, _ = c.find(scratch)
	for _, path := range paths {
		path = filepath.FromSlash(path)
		if _, holdsScratch := within(path, scratch); holdsScratch {
			continue
		}
		isVendor := filepath.Base(path) == "vendor" && exists(filepath.Join(c.Root, path, "modules.txt"))
		entries = append(entries, ignoredEntry{
			path:   path,
			cost:   copyCost(filepath.Join(c.Root, path)),
			vendor: isVendor,
		})
	}
	slices.SortStableFunc(entries, func(a, b ignoredEntry) int { return cmp.Compare(a.cost, b.cost) })
	var spent int64
	for i, entry := range entries {
		spent += entry.cost
		entries[i].linked = spent > copyBudget && !entry.vendor
	}
	return entries
}

// copyCost stops counting past copyBudget.
func copyCost(path string) (cost int64) {
	err := filepath.WalkDir(path, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if cost > copyBudget {
			return fs.SkipAll
		}
		cost += fileCost
		if !entry.Type().IsRegular() {
			return nil
		}
		size, err := readableSize(path)
		cost += size
		return err
	})
	if err != nil {
		return copyBudget + 1
	}
	return cost
}

// readableSize opens the file, to fail where a copy would.
func readableSize(path string) (int64, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// add gives this side an ignored entry, unless it has its own. It reports whether it did.
func (t *tree) add(entry ignoredEntry) (bool, error) {
	to := filepath.Join(t.root, entry.path)
	if exists(to) {
		return false, nil
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return false, err
	}
	if entry.linked {
		return true, os.Symlink(filepath.Join(t.checkout.Root, entry.path), to)
	}
	return true, t.checkout.Copy(entry.path, t.root)
}

// configuresGo reports whether the entry tells go which modules to build.
func (e ignoredEntry) configuresGo() bool {
	return slices.Contains([]string{".work", ".mod", ".sum"}, filepath.Ext(e.path))
}

// localReplacement finds a module that was vendored from a directory.
var localReplacement = regexp.MustCompile(`(?m) => (\.|/|\w:)|^## workspace`)

// vendorFits reports whether the work tree's ignored vendor directory is also
// what the base's go.mod asks for.
func (g *gate) vendorFits(entry ignoredEntry) bool {
	dir := filepath.Dir(entry.path)
	old, errOld := os.ReadFile(filepath.Join(g.trees[base].root, dir, "go.mod"))
	current, errCurrent := os.ReadFile(filepath.Join(g.checkout.Root, dir, "go.mod"))
	record, errRecord := os.ReadFile(vendorRecord(filepath.Join(g.checkout.Root, dir)))
	readable := errors.Join(errOld, errCurrent, errRecord) == nil
	return readable && bytes.Equal(old, current) && !localReplacement.Match(record)
}

// vendor makes this side's own version of an ignored vendor directory, if its
// build would look there.
func (t *tree) vendor(ctx context.Context, entry ignoredEntry) error {
	path := filepath.Join(t.root, entry.path)
	kind := "mod"
	tops := t.modules // where go looks for a vendor directory
	if t.workspace != "" {
		kind = "work"
		tops = []string{filepath.Dir(t.workspace)}
	}
	if exists(path) || !slices.Contains(tops, filepath.Dir(path)) {
		return nil
	}
	if _, err := t.runGo(ctx, kind, "vendor"); err != nil {
		return fmt.Errorf("git ignores %s, and go %s vendor cannot make it for %s: %w",
			entry.path, kind, t.name, err)
	}
	return nil
}
