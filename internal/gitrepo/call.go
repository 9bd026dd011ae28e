package gitrepo

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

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
	out = strings.TrimSuffix(out, "\x00")
	return strings.Split(out, "\x00"), nil
}
