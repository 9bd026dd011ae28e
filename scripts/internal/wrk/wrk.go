// Package wrk loads a server with wrk, a generator that is not sigbench's own.
package wrk

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/process"
)

func luaString(b []byte) string {
	text := []byte{'"'}
	for _, c := range b {
		text = fmt.Appendf(text, `\%03d`, c)
	}
	return string(text) + `"`
}

var requestsDone = regexp.MustCompile(`(\d+) requests in`)

// Run sends r over 64 connections as fast as it is answered, and returns how
// many requests wrk made and the CPU time that it took.
func Run(url string, r *core.Request, seconds int, cores []int) (requests, cpuSeconds float64, err error) {
	lua := fmt.Sprintf("wrk.method = %s\nwrk.path = %s\n", luaString(r.Method), luaString(r.URI))
	if len(r.Body) > 0 {
		lua += "wrk.body = " + luaString(r.Body) + "\n"
	}
	for _, h := range r.Headers {
		lua += fmt.Sprintf("wrk.headers[%s] = %s\n", luaString(h.Name), luaString(h.Value))
	}
	dir, err := os.MkdirTemp("", "wrk")
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if err := os.WriteFile(dir+"/request.lua", []byte(lua), 0o600); err != nil {
		return 0, 0, err
	}
	var out bytes.Buffer
	cmd := exec.Command("wrk", "-t1", "-c64", fmt.Sprint("-d", seconds), "-s", dir+"/request.lua", url)
	cmd.Stdout, cmd.Stderr = &out, &out
	if err = process.StartOn(cmd, cores); err == nil {
		err = cmd.Wait()
	}
	m := requestsDone.FindSubmatch(out.Bytes())
	if err != nil || m == nil || bytes.Contains(out.Bytes(), []byte("Non-2xx")) {
		return 0, 0, fmt.Errorf("wrk failed or was refused (%v): %s", cmd.ProcessState, fmt.Sprint(err, out.String()))
	}
	requests, err = strconv.ParseFloat(string(m[1]), 64)
	return requests, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), err
}
