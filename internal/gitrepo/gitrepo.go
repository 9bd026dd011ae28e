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
	out, err := (&Repo{Root: dir}).git(ctx, nil, "rev-parse", "--show-toplevel", "--show-prefix")
	root, prefix, _ := strings.Cut(out, "\n")
	return &Repo{filepath.FromSlash(root), filepath.FromSlash(prefix)}, err
}

func (r *Repo) git(ctx context.Context, env []string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Dir, cmd.Stderr = r.Root, &stderr
	cmd.Env = append(append(os.Environ(), "GIT_OPTIONAL_LOCKS=0"), env...)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("git %s: %w: %s", args[0], err, bytes.TrimSpace(stderr.Bytes()))
	}
	return strings.TrimSuffix(string(out), "\n"), nil
}

// ErrShallow is the cause when a clone lacks the history to compare with.
var ErrShallow = errors.New("this is a shallow clone; run git fetch --unshallow, or check out with fetch-depth: 0 (GitHub) or GIT_DEPTH: 0 (GitLab)")

// Shallow reports whether the clone's history is cut off.
func (r *Repo) Shallow(ctx context.Context) bool {
	out, _ := r.git(ctx, nil, "rev-parse", "--is-shallow-repository")
	return out == "true"
}

// Commit returns the full name of the commit that ref stands for.
func (r *Repo) Commit(ctx context.Context, ref string) (string, error) {
	commit, err := r.git(ctx, nil, "rev-parse", "--verify", "--quiet", "--end-of-options", ref+"^{commit}")
	switch {
	case err == nil || ctx.Err() != nil:
		return commit, ctx.Err()
	case r.Shallow(ctx):
		return "", fmt.Errorf("unknown ref %q: %w", ref, ErrShallow)
	}
	return "", fmt.Errorf("unknown ref %q; a branch that exists only on the remote is called origin/NAME", ref)
}

// Dirty reports whether the work tree differs from HEAD, in new files too if
// untracked is set.
func (r *Repo) Dirty(ctx context.Context, untracked bool) bool {
	out, err := r.git(ctx, nil, "status", "--porcelain", map[bool]string{false: "-uno", true: "-unormal"}[untracked])
	return out != "" || err != nil
}

// Position returns when a commit was made and how many commits lead up to it.
func (r *Repo) Position(ctx context.Context, commit string) (made time.Time, depth int, err error) {
	date, errDate := r.git(ctx, nil, "show", "--no-patch", "--no-show-signature", "--format=%ct", commit)
	count, errCount := r.git(ctx, nil, "rev-list", "--count", commit)
	var unix int64
	_, err = fmt.Sscan(date+" "+count, &unix, &depth)
	return time.Unix(unix, 0).UTC(), depth, errors.Join(errDate, errCount, err)
}
