package gate

import (
	"path/filepath"

	"github.com/sigbench/sigbench/internal/gitrepo"
)

// A checkout is the user's repository, which is only ever read.
type checkout struct {
	*gitrepo.Repo
	// root is Root as the user reached it. The go command resolves ../lib and
	// looks for go.work by that name, even if it passes through a link.
	root string
}

func newCheckout(repo *gitrepo.Repo, dir string) (*checkout, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	c := &checkout{Repo: repo, root: repo.Root}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if rel, ok := c.find(dir); ok && rel == "." {
			c.root = dir
			break
		}
	}
	return c, nil
}

// dir is where the user would run go test.
func (c *checkout) dir() string { return filepath.Join(c.root, c.Prefix) }

// find reports whether an absolute path leads into the repository, and where. It
// follows links only up to there, as each side has its own version of the rest.
func (c *checkout) find(path string) (rel string, ok bool) {
	if parent := filepath.Dir(path); parent != path {
		if rel, ok := c.find(parent); ok {
			return filepath.Join(rel, filepath.Base(path)), true
		}
	}
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil {
		return "", false
	}
	return within(c.Root, resolved)
}

// repositoryOf returns the root of the innermost clone that holds a file, which is
// "." for the checkout itself.
func (c *checkout) repositoryOf(file string) string {
	dir := filepath.Dir(file)
	for dir != "." && !exists(filepath.Join(c.Root, dir, ".git")) {
		dir = filepath.Dir(dir)
	}
	return dir
}
