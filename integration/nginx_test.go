package integration

import (
	"errors"
	"fmt"
	"math"
	"net"
	"os/exec"
	"syscall"
	"testing"
)

const nginxConfig = `daemon off;
worker_processes 2;
pid nginx.pid;
error_log stderr;
events {}
http {
	access_log off;
	client_body_temp_path tmp;
	proxy_temp_path tmp;
	fastcgi_temp_path tmp;
	uwsgi_temp_path tmp;
	scgi_temp_path tmp;
	server {
		listen %s reuseport;
		return 200 "fine";
	}
}
`

// The oracle is what wait4 says of nginx and its workers once they have ended.
func TestTheCPUTimeOfNginxIsTheKernels(t *testing.T) {
	s := &site{dir: t.TempDir()}
	address := fmt.Sprint("127.0.0.1:", freePort(t))
	s.write(t, "nginx.conf", fmt.Appendf(nil, nginxConfig, address))
	nginx := exec.CommandContext(t.Context(), "nginx", "-p", s.dir, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = t.Output()
	nginx.Cancel = func() error { return nginx.Process.Signal(syscall.SIGTERM) } // which ends the workers too
	if err := nginx.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(t, "nginx", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	args := "attack --scheme none --engine fast -rate 0 -max-workers 32 -n 300000 -output none " +
		fmt.Sprintf("--summary summary.json --expect-body fine --target-pid %d http://%s/", nginx.Process.Pid, address)
	s.start(t, args).ends(t, "03", "a request")
	if err := errors.Join(nginx.Cancel(), nginx.Wait()); err != nil {
		t.Fatal(err)
	}
	want := (nginx.ProcessState.UserTime() + nginx.ProcessState.SystemTime()).Seconds()
	got := readSummary(t, s.path("summary.json"))
	t.Logf("sigbench counts %.3f s, and the kernel %.3f s with start and end", got.TargetCPU, want)
	if math.Abs(got.TargetCPU/want-1) > 0.05 || got.Requests != 300000 {
		t.Errorf("got %+v", got)
	}
}
