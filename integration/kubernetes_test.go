package integration

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
)

const onKubernetes = "fleet --on kubernetes -n 3 --image sigbench --start-delay 3s "

func newCluster(t *testing.T) *site {
	t.Helper()
	s := newSite(t)
	self, _ := os.Executable()
	if err := os.Symlink(self, s.path("kubectl")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", s.dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
	t.Chdir(s.dir)
	return s
}

func (s *site) secretsLeft(t *testing.T) string {
	t.Helper()
	return shell(t, s.dir, "ls secret-*.json 2>/dev/null || true")
}

func podsHaveEnded() bool {
	return running("pod-0") == 0 && running("pod-1") == 0 && running("pod-2") == 0
}

func TestTheManifest(t *testing.T) {
	const dryRun = onKubernetes + "--dry-run --arch arm64 --node-selector pool=load --cpus 4 --namespace perf "
	s := newSite(t)
	for _, work := range []string{"run", "attack" + signed + "-duration 1m"} {
		cmd := exec.Command(setting(t, "SIGBENCH"), strings.Fields(dryRun+work)...)
		cmd.Dir = s.dir
		cmd.Env = []string{"SIGBENCH_SECRET=" + secret}
		out, errRun := cmd.Output()
		manifest, err := decode[batch.Job](out)
		if errRun != nil || err != nil || strings.Contains(string(out), secret) {
			t.Fatalf("%v, %v in\n%s", errRun, err, out)
		}
		for what, holds := range qualities(manifest) {
			if !holds {
				t.Errorf("the Job is not %s:\n%s", what, out)
			}
		}
	}
}

// qualities says of each thing that TestTheManifest asks for whether the Job has it.
func qualities(manifest batch.Job) map[string]bool {
	spec := manifest.Spec
	pod := spec.Template.Spec
	limits := pod.Containers[0].Resources.Limits
	requests := pod.Containers[0].Resources.Requests
	threeAtOnce := *spec.Completions == 3 && *spec.Parallelism == 3
	fourCores := limits.Cpu().Value() == 4 && requests.Cpu().Value() == 4
	onChosenNodes := pod.NodeSelector["kubernetes.io/arch"] == "arm64" && pod.NodeSelector["pool"] == "load"
	return map[string]bool{
		"indexed":     *spec.CompletionMode == batch.IndexedCompletion && threeAtOnce,
		"not retried": *spec.BackoffLimitPerIndex == 0 && pod.RestartPolicy == core.RestartPolicyNever,
		"bounded":     *spec.ActiveDeadlineSeconds > 63 && spec.TTLSecondsAfterFinished != nil,
		"guaranteed":  fourCores && requests.Memory().Equal(*limits.Memory()),
		"placed":      onChosenNodes && manifest.Namespace == "perf",
	}
}

func TestTheJobsCommandAsLocalProcesses(t *testing.T) {
	s := newCluster(t)
	s.start(t, onKubernetes+"attack"+signed+"-rate 500 -duration 2s").ends(t, "0", "shards    3, clocks within")
	s.requireCounts(t, 1000)
	s.start(t, "report pod-0.log pod-1.log pod-2.log").ends(t, "0", "requests  1,000 ")
	if out := shell(t, s.dir, "ls secret-*.json 2>/dev/null || grep -l '"+secret+"' pod-*.log || true"); out != "" {
		t.Errorf("left behind, or holding the secret: %s", out)
	}
}

func TestAFleetSharesOutATemplate(t *testing.T) {
	s := newCluster(t)
	var mu sync.Mutex
	seen := map[string]int{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		for _, value := range []string{r.FormValue("seq"), r.FormValue("id"), r.FormValue("name"), r.URL.Path} {
			seen[value]++
		}
		w.WriteHeader(http.StatusNotFound)
	}))
	defer server.Close()
	const target = `{"method":"GET","url":"%s/%s?seq={{seq}}&id={{uuid}}&name={{data.name}}","weight":%d}`
	s.write(t, "targets", fmt.Appendf(nil, target+target, server.URL, "read", 9, server.URL, "write", 1))
	s.write(t, "data.csv", []byte("name\nZoë\nA&B\n"))
	const traffic = "-format json --data data.csv --stages 2s:200 --requests 100 --expect-status 404"
	s.start(t, onKubernetes+"attack"+signed+traffic).ends(t, "0", "2s from 0 to 200/s")
	mu.Lock()
	defer mu.Unlock()
	got := readSummary(t, s.path("summary.json"))
	if len(seen) != 2*100+4 || seen["99"] != 1 || seen["Zoë"] != 50 || seen["/write"] != 10 || got.Success != 1 {
		t.Errorf("the server has seen %v, and the summary is %+v", seen, got)
	}
}

func TestAKilledPod(t *testing.T) {
	s := newCluster(t)
	j := s.start(t, onKubernetes+"attack"+signed+"-rate 300 -duration 2s")
	s.awaitLoad(t)
	kill(t, "pod 1", running("pod-1"))
	j.ends(t, "3", "missing (of 3): shard 1")
}

func TestCtrlCDeletesTheJob(t *testing.T) {
	s := newCluster(t)
	j := s.start(t, onKubernetes+"attack"+signed+"-rate 300 -duration 2m")
	s.awaitLoad(t)
	j.interrupt(t)
	j.ends(t, "3", "stopped early: shards 0, 1, 2")
	eventually(t, "the pods to end", podsHaveEnded)
}
