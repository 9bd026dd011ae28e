package fleet

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

const (
	// kubectlTimeout ends a call to a cluster that does not answer.
	kubectlTimeout = time.Minute
	// pipeTimeout ends the wait for output that a child of kubectl's, such as a plugin, holds open.
	pipeTimeout = time.Second
)

// command prepares a kubectl with the user's namespace and options.
func (k *kubernetes) command(ctx context.Context, args ...string) *exec.Cmd {
	if k.Namespace != "" {
		args = append(args, "--namespace="+k.Namespace)
	}
	cmd := exec.CommandContext(ctx, "kubectl", slices.Concat(args, k.Args)...)
	cmd.Env = withoutSecret()
	cmd.WaitDelay = pipeTimeout
	process.Shield(cmd)
	return cmd
}

// kubectl runs a command, with any input as its manifest, and returns its output.
// It goes on after an interrupt: half a creation could not be cleaned up.
func (k *kubernetes) kubectl(ctx context.Context, input *object, args ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), kubectlTimeout)
	defer cancel()
	cmd := k.command(ctx, args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	if input != nil {
		manifest, err := json.Marshal(input)
		if err != nil {
			return nil, errors.New("the manifest cannot be written")
		}
		cmd.Stdin = bytes.NewReader(manifest)
	}
	out, err := cmd.Output()
	if err != nil {
		return nil, kubectlError(args[0], err, redact(stderr.String(), input))
	}
	return out, nil
}

// redact takes a Secret's data out of a message, as an error may quote what was sent.
func redact(message string, sent *object) string {
	if sent == nil {
		return message
	}
	for _, piece := range sent.StringData {
		message = strings.ReplaceAll(message, piece, "…")
	}
	return message
}

// list returns the objects of a kind that a selector picks.
func list[T any](ctx context.Context, k *kubernetes, kind, selector string) ([]T, error) {
	out, err := k.kubectl(ctx, nil, "get", kind, selector, "--output=json")
	if err != nil {
		return nil, err
	}
	var found struct{ Items []T }
	err = json.Unmarshal(out, &found)
	return found.Items, err
}

// errForbidden is the cause when the cluster refuses for lack of a right or of quota.
// Trying again does not help.
var errForbidden = errors.New("docs/fleet.md lists the rights that a fleet needs")

// kubectlError describes a kubectl that failed, by what it wrote to its standard error.
func kubectlError(verb string, exit error, stderr string) error {
	message := strings.TrimSpace(stderr)
	if strings.Contains(message, "Error from server (Forbidden)") {
		return fmt.Errorf("kubectl %s: %s; %w", verb, message, errForbidden)
	}
	return fmt.Errorf("kubectl %s: %w: %s", verb, exit, message)
}
