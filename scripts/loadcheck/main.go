// Command loadcheck measures bin/sigbench as a load generator, against servers
// that it starts on loopback:
//
//	loadcheck engines    requests per CPU second, beside stock vegeta and wrk
//	loadcheck capacity   the search, on servers whose capacity is known
//	loadcheck soak       a long mixed attack: its counts and its memory
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strings"

	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

const binary = "bin/sigbench"

func main() {
	checks := map[string]func() error{"engines": engines, "capacity": knownCapacity, "soak": soak}
	if len(os.Args) != 2 || checks[os.Args[1]] == nil {
		log.Fatal("usage: loadcheck engines|capacity|soak")
	}
	if err := checks[os.Args[1]](); err != nil {
		log.Fatal(err)
	}
}

// generate runs attack or capacity on one URL and returns its summary.
func generate(server *child.Target, cores []int, args ...string) (*capacity.Result, *os.ProcessState, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(binary, append(args, "--api-key", server.Key.ID(), "--summary", "-")...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("GET "+server.URL+path), &stdout, &stderr
	cmd.Env = append(os.Environ(), "SIGBENCH_SECRET="+server.Secret)
	if err := process.StartOn(cmd, cores); err != nil {
		return nil, nil, err
	}
	_ = cmd.Wait() // the summary tells more than the status
	r := new(capacity.Result)
	if err := json.Unmarshal(stdout.Bytes(), r); err != nil {
		return nil, nil, fmt.Errorf("%w: %s", err, stderr.String())
	}
	return r, cmd.ProcessState, nil
}

const path = "/v1/events?workspace=main"

func cpuSeconds(s *os.ProcessState) float64 { return (s.UserTime() + s.SystemTime()).Seconds() }
