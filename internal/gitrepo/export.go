package gitrepo

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Export writes the files of a commit, and of its submodules, into dir, as a
// checkout would. It returns those that are Git LFS pointers in place of data.
//
// A file that git sees no change in is copied from the work tree, so that the two
// are equal whatever filters and settings the work tree was checked out with. The
// others go through the commit's own attributes.
//
// It uses an index of its own: git worktree would leave traces in the
// repository, and git archive drops what is marked export-ignore.
func (r *Repo) Export(ctx context.Context, commit, dir string) (pointers []string, err error) {
	scratch, err := os.MkdirTemp("", "sigbench-index-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	e, err := r.startExport(ctx, commit, dir, filepath.Join(scratch, "index"))
	if err != nil {
		return nil, err
	}
	files, submodules, err := e.entries(ctx)
	if err != nil {
		return nil, err
	}
	conversions, err := e.inCopy.conversions(ctx, files)
	if err != nil {
		return nil, err
	}
	changed, err := e.copyUnchanged(ctx, files, conversions)
	if err != nil {
		return nil, err
	}
	if err := e.checkOut(ctx, changed); err != nil {
		return nil, err
	}
	pointers = findPointers(dir, files, conversions)
	for _, link := range submodules {
		inside, err := r.exportSubmodule(ctx, link, dir)
		if err != nil {
			return nil, fmt.Errorf("submodule %s: %w", link.path, err)
		}
		pointers = append(pointers, below(link.path, inside)...)
	}
	return pointers, nil
}

// An export is a commit in an index of its own, which git can hold against the
// work tree or against the copy.
type export struct {
	repo       *Repo
	inWorkTree call
	inCopy     call
}

func (r *Repo) startExport(ctx context.Context, commit, dir, index string) (*export, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	gitDir, err := r.git(ctx, "rev-parse", "--absolute-git-dir")
	if err != nil {
		return nil, err
	}
	env := []string{"GIT_INDEX_FILE=" + index, "GIT_DIR=" + gitDir, "LC_ALL=C"}
	e := &export{
		repo:       r,
		inWorkTree: call{dir: r.Root, env: slices.Concat(env, []string{"GIT_WORK_TREE=" + r.Root})},
		inCopy:     call{dir: dir, env: slices.Concat(env, []string{"GIT_WORK_TREE=" + dir})},
	}
	_, _, err = e.inWorkTree.run(ctx, "read-tree", "--no-sparse-checkout", commit)
	return e, err
}

// A gitlink is a submodule's place and commit.
type gitlink struct{ path, commit string }

// gitlinkMode is what the index has for a submodule in place of a file's mode.
const gitlinkMode = "160000"

// entries lists the commit, but for what a sparse checkout leaves out.
func (e *export) entries(ctx context.Context) (files []string, submodules []gitlink, err error) {
	leftOut, err := e.repo.leftOut(ctx)
	if err != nil {
		return nil, nil, err
	}
	records, err := e.inCopy.records(ctx, "ls-files", "--stage", "-z")
	for _, record := range records {
		description, path, _ := strings.Cut(record, "\t")
		fields := strings.Fields(description)
		mode, object := fields[0], fields[1]
		switch {
		case leftOut[path]:
		case mode == gitlinkMode:
			submodules = append(submodules, gitlink{path: path, commit: object})
		default:
			files = append(files, path)
		}
	}
	return files, submodules, err
}

// leftOut returns the files that a sparse checkout keeps off the disk.
func (r *Repo) leftOut(ctx context.Context) (map[string]bool, error) {
	records, err := call{dir: r.Root}.records(ctx, "ls-files", "-t", "-z")
	paths := map[string]bool{}
	for _, record := range records {
		if path, skipped := strings.CutPrefix(record, "S "); skipped {
			paths[path] = !exists(filepath.Join(r.Root, path))
		}
	}
	return paths, err
}

// copyUnchanged copies the files that have the same content and conversion in
// the work tree, and returns the rest.
func (e *export) copyUnchanged(
	ctx context.Context, files []string, conversions map[string]conversion,
) (rest []string, err error) {
	// This index has neither times nor assume-unchanged marks, so git reads every file.
	records, err := e.inWorkTree.records(ctx, "ls-files", "--modified", "-z")
	if err != nil {
		return nil, err
	}
	slices.Sort(records)
	current, err := call{dir: e.repo.Root}.conversions(ctx, files)
	if err != nil {
		return nil, err
	}
	for _, path := range files {
		_, modified := slices.BinarySearch(records, path)
		if modified || current[path] != conversions[path] {
			rest = append(rest, path)
			continue
		}
		from := filepath.Join(e.repo.Root, path)
		to := filepath.Join(e.inCopy.dir, path)
		if err := copyFile(from, to); err != nil {
			return nil, err
		}
	}
	return rest, nil
}

func (e *export) checkOut(ctx context.Context, files []string) error {
	c := e.inCopy
	c.paths = files
	_, messages, err := c.run(ctx, "checkout-index", "--stdin", "-z")
	// When a filter that is not marked as required fails, git writes the file
	// unfiltered and exits with 0.
	if err == nil && strings.Contains("\n"+messages, "\nerror: ") {
		return fmt.Errorf("git checkout-index: %s", messages)
	}
	return err
}

func (r *Repo) exportSubmodule(ctx context.Context, link gitlink, dir string) ([]string, error) {
	if sub := r.submodule(link.path); sub != nil {
		return sub.Export(ctx, link.commit, filepath.Join(dir, link.path))
	}
	replacement, _ := os.ReadDir(filepath.Join(r.Root, link.path))
	if len(replacement) > 0 {
		return nil, fmt.Errorf("the work tree has plain files there, and not its commit %s", link.commit)
	}
	return nil, nil // neither side has it
}
