package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// nginxConfig is one process that answers at once, and counts.
const nginxConfig = `daemon off; master_process off; pid pid; error_log stderr;
events { worker_connections 1024; }
http {
	access_log off; keepalive_requests 100000000;
	client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
	server { listen %s; location / { return 200; } location = /status { stub_status; } }
}`

// An nginx takes less time for a request than sigbench serve, and so holds a fast generator back less.
type nginx struct {
	url, dir string
	cmd      *exec.Cmd
}

func startNginx(cores []int) (*nginx, error) {
	l, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	addr := l.Addr().String()
	dir, errDir := os.MkdirTemp("", "nginx")
	if err := errors.Join(l.Close(), errDir); err != nil {
		return nil, err
	}
	config := filepath.Join(dir, "nginx.conf")
	n := &nginx{url: "http://" + addr, dir: dir, cmd: exec.Command("nginx", "-p", dir, "-c", config)}
	n.cmd.Stderr = os.Stderr
	err = os.WriteFile(config, fmt.Appendf(nil, nginxConfig, addr), 0o600)
	if err == nil {
		err = process.StartOn(n.cmd, cores)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	if err := n.awaitStart(); err != nil {
		return nil, errors.Join(err, n.stop())
	}
	return n, nil
}

func (n *nginx) awaitStart() (err error) {
	const tries, pause = 100, 50 * time.Millisecond
	for range tries {
		if _, err = n.requests(); err == nil {
			break
		}
		time.Sleep(pause)
	}
	return err
}

// requests returns how many it has answered.
func (n *nginx) requests() (count float64, err error) {
	answer, err := http.Get(n.url + "/status")
	if err != nil {
		return 0, err
	}
	defer answer.Body.Close()
	var other int
	const page = "Active connections: %d\nserver accepts handled requests\n %d %d %g"
	_, err = fmt.Fscanf(answer.Body, page, &other, &other, &other, &count)
	return count, err
}

func (n *nginx) stop() error {
	errKill := n.cmd.Process.Kill()
	_ = n.cmd.Wait() // it says that it was killed
	return errors.Join(errKill, os.RemoveAll(n.dir))
}
