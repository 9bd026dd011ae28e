package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/monitor"
	"github.com/sigbench/sigbench/cmd/internal/progress"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/resultsfile"
	"github.com/sigbench/sigbench/loadgen"
)

func attackCommand() *cli.Command {
	return &cli.Command{
		Name:      "attack",
		Usage:     "send requests at a set rate, signing each as it is sent",
		ArgsUsage: "[URL…]",
		Description: example(
			besideServe,
			"sigbench attack --scheme canonical -n 100 -output none http://127.0.0.1:8080/items",
			"",
			"sigbench attack --scheme canonical --keys keys.csv --data users.csv --stages 30s:500,2m:500 \\",
			"  'https://api.example.com/users/{{data.id}}?request={{uuid}}'",
			"sigbench attack --scheme sigv4 -targets targets.txt -rate 1000 -duration 10s -output results.bin",
		) + schemeList(),
		Flags:  append(attackFlags(), inGroup("Shards", shardFlags()...)...),
		Action: runAttack,
	}
}

func runAttack(ctx context.Context, c *cli.Command) error {
	slo, err := prepareFinish(c)
	if err != nil {
		return err
	}
	planned, err := newAttack(c, nil)
	if err != nil {
		return err
	}
	a := planned.Attack
	if err := setShard(c, a); err != nil {
		return err
	}
	meter, err := newMeter(ctx, c, a)
	if err != nil {
		return err
	}
	results, err := openResults(c)
	if err != nil {
		return err
	}
	if results == nil {
		a.Client.MaxBody = 0 // nothing would keep the bodies
	} else {
		a.Results = results.Write
	}
	stopExporting, err := exportMetrics(c.String("prometheus-addr"), a)
	if err != nil {
		return err
	}
	defer stopExporting()

	s, err := meter.Around(ctx, func() (*loadgen.Summary, error) { return runWithProgress(ctx, a) })
	out := textOutput(c)
	if results != nil {
		attackRan := err == nil
		err = cmp.Or(err, results.Close(attackRan))
		if results.IsStdout() {
			out = os.Stderr
		}
	}
	nothingToShow := s == nil || (err != nil && s.Requests == 0)
	if nothingToShow {
		return err
	}
	if a.Invalid > 0 && s.InvalidSent == 0 {
		warn("too few requests were sent for --invalid to make one of them invalid, so refusals are untested")
	}
	return cmp.Or(err, finishAttack(c, out, s, slo))
}

// openResults opens -output, or returns nil if no results are to be kept. Binary
// results never go to a terminal, nor into a summary.
func openResults(c *cli.Command) (*resultsfile.File, error) {
	path := c.String("output")
	toStdout := path == "stdout" || path == stdoutPath
	switch {
	case path == "none":
		return nil, nil
	case toStdout && (isTerminal(os.Stdout) || summaryIsStdout(c)):
		if c.IsSet("output") {
			warn("no results are kept, as standard output is a terminal or has the summary; give -output FILE")
		}
		return nil, nil
	case toStdout:
		return resultsfile.Stdout(), nil
	case filepath.Clean(path) == filepath.Clean(summaryPath(c)) && path != os.DevNull:
		return nil, errors.New("-output and --summary name the same file")
	}
	return resultsfile.Open(path)
}

func runWithProgress(ctx context.Context, a *loadgen.Attack) (*loadgen.Summary, error) {
	if status := progress.NewBlock(os.Stderr); status != nil {
		defer status.Clear()
		live := report.NewLive(a)
		a.Watch = func(s loadgen.Snapshot) { status.Set(live.Lines(s)) }
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	return a.Run(ctx)
}

// exportMetrics serves the attack's metrics on addr, if that is not empty.
func exportMetrics(addr string, a *loadgen.Attack) (stop func(), err error) {
	if addr == "" {
		return func() {}, nil
	}
	page, errObserve := monitor.Observe(a)
	l, errListen := net.Listen("tcp", addr)
	if err := cmp.Or(errListen, errObserve); err != nil {
		return nil, fmt.Errorf("-prometheus-addr: %w", err)
	}
	warn("metrics on http://" + l.Addr().String())
	return monitor.Serve(l, page, warn), nil
}
