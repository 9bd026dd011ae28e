// Package gitrepo reads a git repository without changing it.
package gitrepo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A Repo is a work tree.
type Repo struct {
	Root   string
	Prefix string // from Root to the directory that was opened
}

// Open finds the repository that holds dir.
func Open(ctx context.Context, dir string) (*Repo, error) {
	out, err := (&Repo{Root: dir}).git(ctx, "rev-parse", "--show-toplevel", "--show-prefix")
	root, prefix, _ := strings.Cut(out, "\n")
	return &Repo{filepath.FromSlash(root), filepath.FromSlash(prefix)}, err
}

// A call is a run of git.
type call struct {
	dir   string
	env   []string
	paths []string // for its standard input
}

func (c call) run(ctx context.Context, args ...string) (stdout, stderr string, err error) {
	var messages bytes.Buffer
	// Neither a file watcher nor a shared index may see an index that is not the user's.
	settings := []string{"-c", "core.fsmonitor=false", "-c", "core.splitIndex=false"}
	cmd := exec.CommandContext(ctx, "git", append(settings, args...)...)
	cmd.Dir = c.dir
	cmd.Stderr = &messages
	cmd.Env = slices.Concat(os.Environ(), []string{"GIT_OPTIONAL_LOCKS=0"}, c.env)
	if len(c.paths) > 0 {
		cmd.Stdin = strings.NewReader(strings.Join(c.paths, "\x00") + "\x00")
	}
	out, err := cmd.Output()
	stderr = strings.TrimSpace(messages.String())
	if err != nil {
		return "", stderr, fmt.Errorf("git %s: %w: %s", args[0], err, stderr)
	}
	return strings.TrimSuffix(string(out), "\n"), stderr, nil
}

// records runs a command that ends each record with a NUL.
func (c call) records(ctx context.Context, args ...string) ([]string, error) {
	out, _, err := c.run(ctx, args...)
	if out == "" {
		return nil, err
	}
	return strings.Split(strings.TrimSuffix(out, "\x00"), "\x00"), nil
}

func (r *Repo) git(ctx context.Context, args ...string) (string, error) {
	out, _, err := call{dir: r.Root}.run(ctx, args...)
	return out, err
}

// ErrShallow is the cause when a clone lacks the history to compare with.
var ErrShallow = errors.New("this is a shallow clone; run git fetch --unshallow, " +
	"or check out with fetch-depth: 0 (GitHub) or GIT_DEPTH: 0 (GitLab)")

// Shallow reports whether the clone's history is cut off.
func (r *Repo) Shallow(ctx context.Context) bool {
	out, _ := r.git(ctx, "rev-parse", "--is-shallow-repository")
	return out == "true"
}

// Commit returns the full name of the commit that ref stands for.
func (r *Repo) Commit(ctx context.Context, ref string) (string, error) {
	commit, err := r.git(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", ref+"^{commit}")
	switch {
	case err == nil || ctx.Err() != nil:
		return commit, ctx.Err()
	case r.Shallow(ctx):
		return "", fmt.Errorf("unknown ref %q: %w", ref, ErrShallow)
	}
	return "", fmt.Errorf("unknown ref %q; a branch that is only on the remote is called origin/NAME", ref)
}

// Dirty reports whether the work tree differs from HEAD, in new files too if
// untracked is set.
func (r *Repo) Dirty(ctx context.Context, untracked bool) bool {
	mode := "--untracked-files=no"
	if untracked {
		mode = "--untracked-files=normal"
	}
	out, err := r.git(ctx, "status", "--porcelain", mode)
	return out != "" || err != nil
}

// Position returns when a commit was made and how many commits lead up to it.
func (r *Repo) Position(ctx context.Context, commit string) (made time.Time, depth int, err error) {
	date, errDate := r.git(ctx, "show", "--no-patch", "--no-show-signature", "--format=%ct", commit)
	count, errCount := r.git(ctx, "rev-list", "--count", commit)
	var unix int64
	_, err = fmt.Sscan(date+" "+count, &unix, &depth)
	return time.Unix(unix, 0).UTC(), depth, errors.Join(errDate, errCount, err)
}
