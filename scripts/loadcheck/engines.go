package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/process"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/scripts/internal/wrk"
)

const (
	turnSeconds = 2
	// turns is how often each generator runs. The median of nine outlasts four stalls.
	turns = 9
)

// flatOut are the flags, the same for vegeta and sigbench, that load as wrk does.
var flatOut = []string{"-rate=0", "-max-workers=64", fmt.Sprintf("-duration=%ds", turnSeconds)}

// A generator loads the server for one turn and returns its own CPU time.
type generator struct {
	name string
	run  func(server *child.Target, cores []int) (cpuSeconds float64, err error)
}

// generators has the two rivals first.
var generators = []generator{
	{name: "stock vegeta, unsigned", run: stockVegeta},
	{name: "wrk, unsigned", run: stockWrk},
	ours("vegeta engine", "-output="+os.DevNull),
	ours("fast engine", "--engine=fast", "-output="+os.DevNull),
	ours("fast engine, -output none", "--engine=fast", "-output=none"),
}

func stockVegeta(server *child.Target, cores []int) (float64, error) {
	cmd := exec.Command("vegeta", "attack", "-output="+os.DevNull)
	cmd.Args = append(cmd.Args, flatOut...)
	cmd.Stdin = strings.NewReader("GET " + server.URL + path)
	if err := process.StartOn(cmd, cores); err != nil {
		return 0, err
	}
	err := cmd.Wait()
	return cpuSeconds(cmd.ProcessState), err
}

func stockWrk(server *child.Target, cores []int) (float64, error) {
	request := &core.Request{Method: []byte("GET"), URI: []byte(path)}
	_, cpu, err := wrk.Run(server.URL, request, turnSeconds, cores)
	return cpu, err
}

// ours is sigbench, which also signs.
func ours(name string, flags ...string) generator {
	flags = slices.Concat(flatOut, flags, []string{"--scheme=canonical"})
	run := func(server *child.Target, cores []int) (float64, error) {
		_, state, err := attack(server, cores, flags...)
		if err != nil {
			return 0, err
		}
		return cpuSeconds(state), nil
	}
	return generator{name: name, run: run}
}

// A sink is a server that answers anything, and counts.
type sink struct {
	*child.Target
	name     string
	requests func() (float64, error)
}

// rate returns the requests for a second of the generator's CPU time, as the server counts them.
func (g generator) rate(server sink, cores []int) (float64, error) {
	before, err := server.requests()
	if err != nil {
		return 0, err
	}
	cpu, err := g.run(server.Target, cores)
	if err != nil {
		return 0, err
	}
	after, err := server.requests()
	return (after - before) / cpu, err
}

// engines lets the generators take turns on each of two servers. A generator that
// outruns its server spends the time that is left on smaller batches, so its rate
// per CPU second is then the server's.
func engines() (err error) {
	own, cores, err := startOpenServer()
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, own.Stop()) }()
	serverCores, _ := process.SplitCores()
	other, err := startNginx(serverCores)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, other.stop()) }()
	ownRequests := func() (float64, error) {
		usage, err := own.Usage(context.Background())
		return usage.Requests(), err
	}
	signedAlike := &child.Target{URL: other.url, Key: own.Key, Secret: own.Secret}
	for _, server := range []sink{
		{name: "nginx", Target: signedAlike, requests: other.requests},
		{name: "sigbench serve", Target: own, requests: ownRequests},
	} {
		if err := printRates(server, cores); err != nil {
			return err
		}
	}
	return printLags(own, cores)
}

func printRates(server sink, cores []int) error {
	rates := make([][]float64, len(generators))
	for range turns {
		for i, g := range generators {
			rate, err := g.rate(server, cores)
			if err != nil {
				return err
			}
			rates[i] = append(rates[i], rate)
		}
	}
	out := table.New("against "+server.name, "requests/CPU s", "× vegeta", "× wrk")
	for i, g := range generators {
		rate := benchdata.Median(rates[i])
		ofVegeta := medianRatio(rates[i], rates[0])
		ofWrk := medianRatio(rates[i], rates[1])
		out.Add(g.name, table.Figure(rate), table.Figure(ofVegeta), table.Figure(ofWrk))
	}
	fmt.Print(out.Text())
	return nil
}

// medianRatio compares turns of the same round, which have met the same machine.
func medianRatio(rates, rivals []float64) float64 {
	var ratios []float64
	for round, rate := range rates {
		ratios = append(ratios, rate/rivals[round])
	}
	return benchdata.Median(ratios)
}

// printLags shows how well each engine keeps to a timetable.
func printLags(server *child.Target, cores []int) error {
	for _, engine := range []string{"vegeta", "fast"} {
		summary, _, err := attack(server, cores,
			"--scheme=canonical", "--engine="+engine, "-rate=5000", "-duration=4s", "-output=none")
		if err != nil {
			return err
		}
		lag := summary.Generator.Lag
		fmt.Printf("%s engine at 5,000/s: lag p50 %s, p99 %s\n",
			engine, table.Millis(lag.P50), table.Millis(lag.P99))
	}
	return nil
}
