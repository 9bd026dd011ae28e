package gitrepo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Export writes the files of a commit, and of its submodules, into dir. It goes
// through an index of its own: git worktree would leave traces in the
// repository, and git archive drops what is marked export-ignore.
func (r *Repo) Export(ctx context.Context, commit, dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	index := filepath.Join(dir, ".sigbench-index")
	env := []string{"GIT_INDEX_FILE=" + index}
	if _, err := r.git(ctx, env, "read-tree", "--no-sparse-checkout", commit); err != nil {
		return err
	}
	if _, err := r.git(ctx, env, "checkout-index", "--all", "--prefix="+dir+string(filepath.Separator)); err != nil {
		return err
	}
	entries, err := r.git(ctx, env, "ls-files", "--stage", "-z")
	for entry := range strings.SplitSeq(entries, "\x00") {
		fields, path, _ := strings.Cut(entry, "\t")
		if sub := r.submodule(path); strings.HasPrefix(fields, "160000 ") && sub != nil {
			if err := sub.Export(ctx, strings.Fields(fields)[1], filepath.Join(dir, path)); err != nil {
				return fmt.Errorf("submodule %s: %w", path, err)
			}
		}
	}
	return cmp.Or(err, os.Remove(index))
}

// submodule returns nil unless a repository is checked out at path.
func (r *Repo) submodule(path string) *Repo {
	root := filepath.Join(r.Root, path)
	if _, err := os.Lstat(filepath.Join(root, ".git")); err != nil {
		return nil
	}
	return &Repo{Root: root}
}

// Snapshot copies the work tree into dir as it is, but for ignored files.
func (r *Repo) Snapshot(ctx context.Context, dir string) error {
	paths, err := r.git(ctx, nil, "ls-files", "--cached", "--others", "--exclude-standard", "--deduplicate", "-z")
	if err != nil {
		return err
	}
	for path := range strings.SplitSeq(strings.TrimSuffix(paths, "\x00"), "\x00") {
		if sub := r.submodule(path); sub != nil && path != "" {
			err = sub.Snapshot(ctx, filepath.Join(dir, path))
		} else {
			err = copyFile(filepath.Join(r.Root, path), filepath.Join(dir, path))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func copyFile(from, to string) error {
	info, err := os.Lstat(from)
	if errors.Is(err, fs.ErrNotExist) {
		return nil // deleted, and not yet committed
	} else if err := cmp.Or(err, os.MkdirAll(filepath.Dir(to), 0o777)); err != nil {
		return err
	}
	if info.Mode()&fs.ModeSymlink != 0 {
		target, err := os.Readlink(from)
		return cmp.Or(err, os.Symlink(target, to))
	} else if !info.Mode().IsRegular() {
		return nil
	}
	src, err := os.Open(from)
	if err != nil {
		return err
	}
	defer src.Close()
	dst, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, info.Mode().Perm())
	if err != nil {
		return err
	}
	_, err = io.Copy(dst, src)
	return cmp.Or(err, dst.Close())
}
