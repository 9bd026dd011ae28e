package integration

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

// TestSlurm runs itself again in namespaces of its own, so that the cluster can
// reach nothing else, and ends when the test does.
func TestSlurm(t *testing.T) {
	if os.Getenv("SIGBENCH_IN_NAMESPACE") == "" {
		rerunInNamespaces(t)
		return
	}
	cluster, err := os.MkdirTemp("", "slurm") // short, for the sake of socket paths
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(cluster) }()
	script, _ := filepath.Abs("testdata/slurm.sh")
	t.Setenv("SLURM_CONF", filepath.Join(cluster, "slurm.conf"))
	t.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin")
	shell(t, cluster, script)
	t.Run("attack", slurmAttack)
	t.Run("killed worker", slurmKilledWorker)
	t.Run("lost coordinator", slurmLostCoordinator)
	t.Run("slow prolog", func(t *testing.T) { slurmSlowProlog(t, cluster) })
	t.Run("capacity", slurmCapacity)
	t.Run("run on whole nodes", slurmRunOnWholeNodes)
	t.Run("srun's exclusive", slurmExclusive)
	if out := shell(t, cluster, "grep -rlD skip '"+secret+"' . || true"); out != "" {
		t.Errorf("Slurm has stored the secret in %s", out)
	}
}

func rerunInNamespaces(t *testing.T) {
	t.Helper()
	const script = `"$0" -test.run '^TestSlurm$' -test.v -test.timeout 8m; exit` // bash stays to reap orphans
	args := []string{
		"unshare", "--net", "--uts", "--pid", "--fork", "--mount-proc", "--kill-child",
		"env", "SIGBENCH_IN_NAMESPACE=1", "SIGBENCH=" + setting(t, "SIGBENCH"),
		"bash", "-c", script, os.Args[0],
	}
	if os.Geteuid() != 0 {
		args = append([]string{"sudo"}, args...)
	}
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

// The nodes are all this machine, so with one core each the workers would have the same one.
var onSlurm = fmt.Sprintf("fleet --on slurm -n 3 --cpus %d --scheduler-arg=--partition=load ",
	runtime.NumCPU())

// workers returns the process of each running worker, by index.
func workers(t *testing.T) map[string]int {
	t.Helper()
	found := map[string]int{}
	dirs, _ := filepath.Glob("/proc/[0-9]*")
	for _, dir := range dirs {
		command, _ := os.ReadFile(dir + "/cmdline")
		if bytes.Contains(command, []byte(secret)) {
			t.Errorf("the secret is in the command line %q", command)
		}
		if _, args, _ := strings.Cut(string(command), "\x00"); args == "worker\x00" {
			env, _ := os.ReadFile(dir + "/environ")
			_, rest, _ := strings.Cut(string(env), "SLURM_PROCID=")
			index, _, _ := strings.Cut(rest, "\x00")
			found[index], _ = strconv.Atoi(filepath.Base(dir))
		}
	}
	return found
}

func slurmAttack(t *testing.T) {
	s := newSite(t)
	s.start(t, onSlurm+"attack"+signed+"-rate 500 -duration 2s").ends(t, "0", "shards    3, clocks within")
	s.requireCounts(t, 1000)
	const nowhere = "fleet --on slurm -n 3 --scheduler-arg=--partition=none "
	s.start(t, nowhere+"attack"+signed+"-duration 1s").ends(t, "2", "invalid partition")
}

func slurmKilledWorker(t *testing.T) {
	s := newSite(t)
	j := s.start(t, onSlurm+"attack"+signed+"-rate 300 -duration 3s")
	s.awaitLoad(t)
	kill(t, "worker 1", workers(t)["1"])
	j.ends(t, "3", "missing (of 3): shard 1")
	if got := readSummary(t, s.path("summary.json")); got.Requests != 600 || got.Success != 1 {
		t.Errorf("the other shards' results are %+v", got)
	}
}

func slurmLostCoordinator(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		s := newSite(t)
		j := s.start(t, onSlurm+"attack"+signed+"-rate 300 -duration 3m")
		s.awaitLoad(t)
		if n := len(workers(t)); n != 3 {
			t.Fatalf("%d workers are running", n)
		}
		if err := j.Process.Signal(signal); err != nil {
			t.Fatalf("the coordinator is not running: %v", err)
		}
		eventually(t, "the workers to end", func() bool { return len(workers(t)) == 0 })
		if signal == os.Kill {
			_ = j.Wait()
			eventually(t, "the job to end", func() bool { return shell(t, s.dir, "squeue --noheader") == "" })
			continue
		}
		j.ends(t, "3", "stopped early: shards 0, 1, 2")
		got := readSummary(t, s.path("summary.json"))
		successes := math.Round(got.Success * float64(got.Requests))
		if int64(successes) != s.served.Load() {
			t.Errorf("after Ctrl-C the fleet counts %+v and the server %d", got, s.served.Load())
		}
	}
}

func slurmCapacity(t *testing.T) {
	s := newSite(t)
	j := s.start(t, onSlurm+"--start-delay 500ms capacity"+signed+"--slo p99<10s --step 500ms --max-rate 100")
	j.ends(t, "0", "at least 100 mashery")
}

func slurmSlowProlog(t *testing.T, cluster string) {
	shell(t, cluster, "echo 17 >slow-n2")
	defer shell(t, cluster, "rm slow-n2")
	s := newSite(t)
	s.start(t, onSlurm+"attack"+signed+"-rate 30 -duration 1s").ends(t, "0", "shards    3")
	s.requireCounts(t, 30)
}

// slurmRunOnWholeNodes is the example of docs/fleet.md.
func slurmRunOnWholeNodes(t *testing.T) {
	s := newSite(t)
	shell(t, s.dir, `salloc --nodes=2 --exclusive "$SIGBENCH" fleet --on slurm -n 2 run --quick --out nodes`)
	s.start(t, "cpus nodes/n1 nodes/n2").ends(t, "0", "Speed against n1")
	for _, node := range []string{"n1", "n2"} {
		manifest := shell(t, s.dir, "cat nodes/"+node+"/manifest.json")
		if !strings.Contains(manifest, fmt.Sprintf(`"cores": %d,`, runtime.NumCPU())) {
			t.Errorf("%s was not measured on %d cores:\n%s", node, runtime.NumCPU(), manifest)
		}
	}
}

func slurmExclusive(t *testing.T) {
	s := newSite(t)
	if cores := shell(t, s.dir, "srun --quiet --ntasks=1 --exclusive nproc"); cores != "1\n" {
		t.Errorf("srun --exclusive gives a task %q cores, so the warning is not true", cores)
	}
	const exclusive = "fleet --on slurm -n 1 --scheduler-arg=--exclusive attack"
	s.start(t, exclusive+signed+"-rate 10 -duration 1s").ends(t, "0", "run under salloc --exclusive")
}
