// Package wrk loads a server with wrk, a generator that is not sigbench's own.
package wrk

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/process"
)

// luaString escapes every byte, so that none needs a thought.
func luaString(b []byte) string {
	text := []byte{'"'}
	for _, c := range b {
		text = fmt.Appendf(text, `\%03d`, c)
	}
	return string(text) + `"`
}

var requestsDone = regexp.MustCompile(`(\d+) requests in`)

// script returns the Lua that makes wrk send r.
func script(r *core.Request) []byte {
	lua := fmt.Appendf(nil, "wrk.method = %s\nwrk.path = %s\n", luaString(r.Method), luaString(r.URI))
	if len(r.Body) > 0 {
		lua = fmt.Appendf(lua, "wrk.body = %s\n", luaString(r.Body))
	}
	for _, h := range r.Headers {
		lua = fmt.Appendf(lua, "wrk.headers[%s] = %s\n", luaString(h.Name), luaString(h.Value))
	}
	return lua
}

// Run sends r over 64 connections as fast as it is answered, and returns how
// many requests wrk made and the CPU time that it took.
func Run(url string, r *core.Request, seconds int, cores []int) (requests, cpuSeconds float64, err error) {
	dir, err := os.MkdirTemp("", "wrk")
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	scriptPath := filepath.Join(dir, "request.lua")
	if err := os.WriteFile(scriptPath, script(r), 0o600); err != nil {
		return 0, 0, err
	}
	var out bytes.Buffer
	cmd := exec.Command("wrk", "-t1", "-c64", fmt.Sprint("-d", seconds), "-s", scriptPath, url)
	cmd.Stdout = &out
	cmd.Stderr = &out
	err = process.StartOn(cmd, cores)
	if err == nil {
		err = cmd.Wait()
	}
	done := requestsDone.FindStringSubmatch(out.String())
	refused := strings.Contains(out.String(), "Non-2xx")
	if err != nil || done == nil || refused {
		details := fmt.Sprint(err, out.String())
		return 0, 0, fmt.Errorf("wrk failed or was refused (%v): %s", cmd.ProcessState, details)
	}
	requests, err = strconv.ParseFloat(done[1], 64)
	cpu := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	return requests, cpu.Seconds(), err
}
