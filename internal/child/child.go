// Package child runs sigbench's own target in a process of its own, so that its
// CPU time and its pauses are apart from the generator's.
package child

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/lanes"
	"github.com/sigbench/sigbench/internal/process"
)

// The lines in which serve announces its addresses start with these.
const (
	ListeningPrefix = "listening on "
	AdminPrefix     = "admin on "
)

// A Target is a running sigbench serve on loopback.
type Target struct {
	URL, AdminURL string
	Key           *core.Key // made up for this process alone
	Secret        string

	cmd    *exec.Cmd
	leash  io.Closer // the child stops when this closes, even if we are killed
	stderr bytes.Buffer
}

// Options say how to run a target. The zero value will do.
type Options struct {
	Args   []string // more for serve
	Cores  []int    // to pin it to
	Binary string   // empty means this program
}

// Start runs serve and waits until it listens. The secret travels in the
// child's environment.
func Start(ctx context.Context, o Options) (_ *Target, err error) {
	if o.Binary == "" {
		if o.Binary, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	id, secret := strings.ToLower(rand.Text()[:24]), rand.Text()[:20]
	t := &Target{Key: core.NewKey(id, secret), Secret: secret}
	t.cmd = exec.Command(o.Binary, append([]string{
		"serve", "--listen", "127.0.0.1:0", "--admin", "127.0.0.1:0", "--api-key", id, "--until-stdin-closes",
		"--sha256", digest.Backend(), "--isa", lanes.ISA(),
	}, o.Args...)...)
	// Unless the kernel is set up to run foreign programs, we must name the emulator.
	if emulator := process.Emulator(); strings.HasPrefix(filepath.Base(emulator), "qemu-") && !strings.Contains(emulator, "binfmt") {
		if _, err := os.Stat(emulator); err == nil {
			t.cmd = exec.Command(emulator, t.cmd.Args...)
		}
	}
	t.cmd.Env, t.cmd.Stderr = append(os.Environ(), "SIGBENCH_SECRET="+secret), &t.stderr
	process.Shield(t.cmd)
	if t.leash, err = t.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	stdout, err := t.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := process.StartOn(t.cmd, o.Cores); err != nil {
		return nil, fmt.Errorf("starting the target: %w", err)
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	defer context.AfterFunc(ctx, func() { _ = t.cmd.Process.Kill() })()
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if url, ok := strings.CutPrefix(lines.Text(), ListeningPrefix); ok {
			t.URL = url
		} else if t.AdminURL, ok = strings.CutPrefix(lines.Text(), AdminPrefix); ok {
			return t, nil
		}
	}
	return nil, fmt.Errorf("the target did not start: %w", t.Stop())
}

// Stop ends the process and waits for it.
func (t *Target) Stop() error {
	_ = t.leash.Close() // the child may be gone already; Wait will say so
	defer time.AfterFunc(10*time.Second, func() { _ = t.cmd.Process.Kill() }).Stop()
	if err := t.cmd.Wait(); err != nil {
		return fmt.Errorf("%w: %s", err, strings.TrimSpace(t.stderr.String()))
	}
	return nil
}
