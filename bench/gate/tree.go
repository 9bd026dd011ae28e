package gate

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A tree is one side's copy of the repository, in a mirror of the file system.
// The directories above the copy hold links to their real neighbours, so that
// every relative path means what it means in the checkout.
type tree struct {
	name     string // for messages
	checkout *checkout
	mirror   string
	root     string // the copy of the repository
	dir      string // the copy of the directory that the gate was run in

	env       []string // added to the environment of go and of the benchmarks
	flags     []string // for each go command that loads packages
	workspace string   // its go.work, if it has one
	modules   []string // the directories of its main modules
}

func newTree(name, mirror string, c *checkout) (*tree, error) {
	t := &tree{name: name, checkout: c, mirror: mirror}
	t.root = t.mirrored(c.root)
	t.dir = t.mirrored(c.dir())
	if err := os.MkdirAll(t.root, 0o777); err != nil {
		return nil, err
	}
	for dir := c.root; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		t.linkEntries(filepath.Dir(dir))
	}
	return t, nil
}

// mirrored returns the place of an absolute path in the mirror.
func (t *tree) mirrored(path string) string {
	return filepath.Join(t.mirror, strings.TrimPrefix(path, filepath.VolumeName(path)))
}

// original is the inverse of mirrored, for the volume of the repository.
func (t *tree) original(path string) string {
	return filepath.VolumeName(t.checkout.root) + strings.TrimPrefix(path, t.mirror)
}

// translate returns the copy of an absolute path that leads into the repository,
// and any other path as it is.
func (t *tree) translate(path string) string {
	if !filepath.IsAbs(path) {
		return path
	}
	if rel, ok := t.checkout.find(filepath.Clean(path)); ok {
		return filepath.Join(t.root, rel)
	}
	return path
}

// redirect returns what a path, written in a file of the copied directory dir,
// must be to stay on this side.
func (t *tree) redirect(dir, path string) string {
	if filepath.IsAbs(path) {
		return t.translate(path)
	}
	rel, ok := t.checkout.find(filepath.Join(t.original(dir), path))
	if !ok || filepath.Join(dir, path) == filepath.Join(t.root, rel) {
		return path
	}
	return filepath.Join(t.root, rel) // it leaves the repository, and returns through a link
}

// linkEntries fills the mirror of dir. Where a link fails and is needed, the
// build says so.
func (t *tree) linkEntries(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if entry.Name() != ".git" {
			_ = os.Symlink(path, t.mirrored(path))
		}
	}
}

// rewrite replaces a file in the mirror, and never one that a link leads to.
func (t *tree) rewrite(path string, data []byte) error {
	if err := t.detach(filepath.Dir(path)); err != nil {
		return err
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

// detach makes dir, and those above it in the mirror, directories of their own.
// One that was a link gets links to what it held.
func (t *tree) detach(dir string) error {
	if dir == t.mirror {
		return nil
	}
	if err := t.detach(filepath.Dir(dir)); err != nil {
		return err
	}
	info, err := os.Lstat(dir)
	if err != nil || info.IsDir() {
		return err
	}
	target, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(target)
	if err != nil {
		return err
	}
	if err := os.Remove(dir); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o777); err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if err := os.Symlink(filepath.Join(target, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}

// redirectLinks turns the copy's links into the checkout to the copy itself.
func (t *tree) redirectLinks() error {
	return filepath.WalkDir(t.root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.Type() != fs.ModeSymlink {
			return err
		}
		target, err := os.Readlink(path)
		if err != nil {
			return err
		}
		redirected := t.redirect(filepath.Dir(path), target)
		standsForOriginal := redirected == path
		if redirected == target || standsForOriginal {
			return nil
		}
		if err := os.Remove(path); err != nil {
			return err
		}
		return os.Symlink(redirected, path)
	})
}
