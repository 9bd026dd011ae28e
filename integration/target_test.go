package integration

import (
	"crypto/md5"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

const secret = "a secret of the fleet tests"

// A site is a folder to work in, and a Mashery server that counts valid requests.
type site struct {
	dir    string
	served atomic.Int64
}

func newSite(t *testing.T) *site {
	t.Helper()
	s := &site{dir: t.TempDir()}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for age := range int64(30) {
			if r.FormValue("sig") == fmt.Sprintf("%x", md5.Sum(fmt.Append(nil, "key", secret, time.Now().Unix()-age))) {
				s.served.Add(1)
				return
			}
		}
		w.WriteHeader(http.StatusUnauthorized)
	}))
	t.Cleanup(server.Close)
	if err := os.WriteFile(s.path("targets"), []byte("GET "+server.URL+"/"), 0o600); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

// signed follows the subcommand of an attack or a search.
const signed = " --scheme mashery --api-key key -targets targets --engine fast --summary summary.json "

// A job is sigbench running in a site.
type job struct {
	*exec.Cmd
	output strings.Builder
}

func (s *site) start(t *testing.T, args string) *job {
	t.Helper()
	j := &job{Cmd: exec.CommandContext(t.Context(), setting(t, "SIGBENCH"), strings.Fields(args)...)}
	j.Dir, j.Stdout, j.Stderr, j.WaitDelay = s.dir, &j.output, &j.output, 5*time.Second
	j.Env = append(os.Environ(), "SIGBENCH_SECRET="+secret)
	if err := j.Start(); err != nil {
		t.Fatal(err)
	}
	return j
}

// ends waits for one of the statuses, and for output that has want and no secret.
func (j *job) ends(t *testing.T, statuses, want string) {
	t.Helper()
	_ = j.Wait()
	out := j.output.String()
	if !strings.Contains(statuses, fmt.Sprint(j.ProcessState.ExitCode())) || !strings.Contains(out, want) || strings.Contains(out, secret) {
		t.Fatalf("%v; want %s and %q in\n%s", j.ProcessState, statuses, want, out)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// requireCounts checks that the merged summary and the server agree.
func (s *site) requireCounts(t *testing.T, want int) {
	t.Helper()
	if got := readSummary(t, s.path("summary.json")); got.Requests != want || got.Success != 1 || s.served.Load() != int64(want) {
		t.Errorf("the fleet counts %+v and the server %d; want %d", got, s.served.Load(), want)
	}
}
