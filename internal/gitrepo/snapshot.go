package gitrepo

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// Leftovers are the paths in a work tree that need a caller's decision.
type Leftovers struct {
	Ignored  []string // files and whole directories, which were not copied
	Pointers []string // files that are Git LFS pointers in place of data
}

// Snapshot copies the work tree into dir as it is, but for ignored files.
func (r *Repo) Snapshot(ctx context.Context, dir string) (left Leftovers, err error) {
	here := call{dir: r.Root}
	files, err := here.records(ctx,
		"ls-files", "--cached", "--others", "--exclude-standard", "--deduplicate", "-z")
	if err != nil {
		return left, err
	}
	conversions, err := here.conversions(ctx, files)
	if err != nil {
		return left, err
	}
	left.Pointers = findPointers(r.Root, files, conversions)
	left.Ignored, err = r.ignored(ctx)
	if err != nil {
		return left, err
	}
	for _, file := range files {
		var inside Leftovers
		if sub := r.submodule(file); sub != nil {
			inside, err = sub.Snapshot(ctx, filepath.Join(dir, file))
		} else {
			err = copyFile(filepath.Join(r.Root, file), filepath.Join(dir, file))
		}
		if err != nil {
			return left, err
		}
		left.Ignored = append(left.Ignored, below(file, inside.Ignored)...)
		left.Pointers = append(left.Pointers, below(file, inside.Pointers)...)
	}
	return left, nil
}

func (r *Repo) ignored(ctx context.Context) (paths []string, err error) {
	records, err := call{dir: r.Root}.records(ctx, "status", "--porcelain", "-z", "--no-renames",
		"--ignored=matching", "--untracked-files=all", "--ignore-submodules")
	for _, record := range records {
		if name, ignored := strings.CutPrefix(record, "!! "); ignored {
			paths = append(paths, path.Clean(name))
		}
	}
	return paths, err
}

// submodule returns nil unless a repository is checked out at path.
func (r *Repo) submodule(path string) *Repo {
	root := filepath.Join(r.Root, path)
	info, err := os.Lstat(root)
	if err != nil || !info.IsDir() || !exists(filepath.Join(root, ".git")) {
		return nil
	}
	return &Repo{Root: root}
}

// below puts dir before each of the paths.
func below(dir string, paths []string) (joined []string) {
	for _, p := range paths {
		joined = append(joined, path.Join(dir, p))
	}
	return joined
}
