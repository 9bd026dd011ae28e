// Command loadcheck measures bin/sigbench as a load generator, against servers
// that it starts on loopback:
//
//	loadcheck engines    requests per CPU second, beside stock vegeta and wrk; it needs nginx too
//	loadcheck template   what a template costs the fast engine
//	loadcheck capacity   the search, on servers whose capacity is known
//	loadcheck soak       a long mixed attack: its counts and its memory
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"

	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/loadgen"
)

const (
	binary = "bin/sigbench"
	// path is what every generator asks a sigbench server for.
	path = "/v1/events?workspace=main"
)

func main() {
	const usage = "usage: loadcheck engines|template|capacity|soak"
	if len(os.Args) != 2 {
		log.Fatal(usage)
	}
	var err error
	switch os.Args[1] {
	case "engines":
		err = engines()
	case "template":
		err = templateCost()
	case "capacity":
		err = knownCapacity()
	case "soak":
		err = soak()
	default:
		log.Fatal(usage)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// startOpenServer starts one that verifies nothing, and returns the cores that it leaves to a generator.
func startOpenServer() (server *child.Target, cores []int, err error) {
	serverCores, cores := process.SplitCores()
	server, err = child.Start(context.Background(), child.Options{
		Binary: binary,
		Cores:  serverCores,
		Args:   []string{"--scheme=none"},
	})
	return server, cores, err
}

// attack runs the command on one URL, unless the flags end in another, and returns its summary and how it ended.
func attack(server *child.Target, cores []int, flags ...string) (*loadgen.Summary, *os.ProcessState, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(binary, "attack", "--api-key", server.Key.ID(), "--summary", "-")
	cmd.Args = append(cmd.Args, flags...)
	cmd.Stdin = strings.NewReader("GET " + server.URL + path)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	cmd.Env = append(os.Environ(), "SIGBENCH_SECRET="+server.Secret)
	if err := process.StartOn(cmd, cores); err != nil {
		return nil, nil, err
	}
	_ = cmd.Wait() // the summary tells more than the status
	summary := new(loadgen.Summary)
	if err := json.Unmarshal(stdout.Bytes(), summary); err != nil {
		return nil, nil, fmt.Errorf("%w: %s", err, stderr.String())
	}
	return summary, cmd.ProcessState, nil
}

func cpuSeconds(s *os.ProcessState) float64 { return (s.UserTime() + s.SystemTime()).Seconds() }
