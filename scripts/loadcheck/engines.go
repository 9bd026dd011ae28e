package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/scripts/internal/wrk"
)

// A generator loads the server for two seconds and returns its own CPU time.
type generator struct {
	name string
	run  func() (cpuSeconds float64, err error)
}

func generators(server *child.Target, cores []int) []generator {
	flatOut := []string{"attack", "-rate=0", "-max-workers=64", "-duration=2s"}
	ours := func(args ...string) func() (float64, error) {
		return func() (float64, error) {
			_, state, err := generate(server, cores, append(flatOut, append(args, "--scheme=canonical")...)...)
			if err != nil {
				return 0, err
			}
			return cpuSeconds(state), nil
		}
	}
	return []generator{
		{"stock vegeta, unsigned", func() (float64, error) {
			cmd := exec.Command("vegeta", append(flatOut, "-output="+os.DevNull)...)
			cmd.Stdin = strings.NewReader("GET " + server.URL + path)
			if err := process.StartOn(cmd, cores); err != nil {
				return 0, err
			}
			err := cmd.Wait()
			return cpuSeconds(cmd.ProcessState), err
		}},
		{"wrk, unsigned", func() (float64, error) {
			_, cpu, err := wrk.Run(server.URL, &core.Request{Method: []byte("GET"), URI: []byte(path)}, 2, cores)
			return cpu, err
		}},
		{"vegeta engine", ours("-output=" + os.DevNull)},
		{"fast engine", ours("--engine=fast", "-output="+os.DevNull)},
		{"fast engine, -output none", ours("--engine=fast", "-output=none")},
	}
}

// engines lets the generators take turns on one server, which counts their requests.
func engines() (err error) {
	ctx := context.Background()
	serverCores, cores := process.SplitCores()
	server, err := child.Start(ctx, child.Options{Binary: binary, Cores: serverCores, Args: []string{"--scheme=none"}})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, server.Stop()) }()
	all := generators(server, cores)
	rates := make([][]float64, len(all))
	for turn := range 5 * len(all) {
		before, errBefore := server.Usage(ctx)
		cpu, err := all[turn%len(all)].run()
		after, errAfter := server.Usage(ctx)
		if err := cmp.Or(err, errBefore, errAfter); err != nil {
			return err
		}
		rates[turn%len(all)] = append(rates[turn%len(all)], after.Since(before).Requests()/cpu)
	}
	out := table.New("generator", "requests/CPU s", "× vegeta", "× wrk")
	for i, g := range all {
		rate := benchdata.Median(rates[i])
		out.Add(g.name, table.Figure(rate), table.Figure(rate/benchdata.Median(rates[0])), table.Figure(rate/benchdata.Median(rates[1])))
	}
	fmt.Print(out.Text())
	for _, engine := range []string{"vegeta", "fast"} {
		r, _, err := generate(server, cores, "attack", "--scheme=canonical", "--engine="+engine, "-rate=5000", "-duration=4s", "-output=none")
		if err != nil {
			return err
		}
		fmt.Printf("%s engine at 5,000/s: lag p50 %s, p99 %s\n", engine, table.Millis(r.Generator.Lag.P50), table.Millis(r.Generator.Lag.P99))
	}
	return nil
}
