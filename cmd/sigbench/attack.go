package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/tsenart/vegeta/v12/lib/prom"
	"github.com/urfave/cli/v3"
	"golang.org/x/term"

	"github.com/sigbench/sigbench/cmd/internal/progress"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

func attackCommand() *cli.Command {
	return &cli.Command{
		Name: "attack", Usage: "send requests at a set rate, signing each as it is sent",
		Description: example("echo 'GET http://127.0.0.1:8080/items' |",
			"  sigbench attack --scheme canonical -rate 1000 -duration 10s -output results.bin"),
		Flags:  append(attackFlags(), shardFlags()...),
		Action: attack,
	}
}

func attack(ctx context.Context, c *cli.Command) error {
	slo, err := parseSLO(c)
	if err := cmp.Or(err, checkSummaryPath(c)); err != nil {
		return err
	}
	a, _, err := newAttack(c, nil)
	if err != nil {
		return err
	}
	if err := setShard(c, a); err != nil {
		return err
	}
	results, err := openResults(c)
	if err != nil {
		return err
	}
	out := textOutput(c)
	if results == nil {
		a.Client.MaxBody = 0
	} else {
		a.Results = results.write
		if results.file == os.Stdout {
			out = os.Stderr
		}
	}
	stopExporting, err := exportMetrics(c.String("prometheus-addr"), a)
	if err != nil {
		return err
	}
	defer stopExporting()
	s, err := runWithProgress(ctx, a)
	if results != nil {
		err = cmp.Or(err, results.close(err == nil))
	}
	if s == nil || err != nil && s.Requests == 0 {
		return err
	}
	if a.Invalid > 0 && s.InvalidSent == 0 {
		warn("too few requests were sent for --invalid to make one of them invalid, so refusals are untested")
	}
	return cmp.Or(err, finishAttack(c, out, s, slo))
}

func runWithProgress(ctx context.Context, a *loadgen.Attack) (*loadgen.Summary, error) {
	status := progress.New(os.Stderr)
	defer status.Clear()
	if status.Live() {
		a.Progress = func(elapsed time.Duration, counts loadgen.Counts, p99 time.Duration) {
			status.Set(report.ProgressLine(elapsed, counts, p99))
		}
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	return a.Run(ctx)
}

// textOutput is standard output, unless a summary has that to itself.
func textOutput(c *cli.Command) *os.File {
	if summaryIsStdout(c) {
		return os.Stderr
	}
	return os.Stdout
}

func summaryIsStdout(c *cli.Command) bool { return summaryPath(c) == "/dev/stdout" }

func sloFlag() cli.Flag {
	return &cli.StringFlag{Name: "slo", Usage: "`LIMITS` such as 'p99<20ms,errors<0.1%'"}
}

// parseSLO returns nil if there is none.
func parseSLO(c *cli.Command) (*loadgen.SLO, error) {
	if !c.IsSet("slo") {
		return nil, nil
	}
	slo, err := loadgen.ParseSLO(c.String("slo"))
	return &slo, err
}

// finishAttack prints a summary, saves it, and gives its verdict.
func finishAttack(c *cli.Command, out *os.File, s *loadgen.Summary, slo *loadgen.SLO) error {
	if slo != nil {
		s.SLO = new(slo.Check(s))
	}
	fmt.Fprint(out, report.AttackText(s))
	for _, warning := range report.AttackWarnings(s) {
		warn(table.Printable(warning))
	}
	if err := saveSummary(c, s); err != nil {
		return err
	}
	switch {
	case s.InvalidAccepted > 0:
		return failed(errors.New("failed: the target does not refuse every invalid request"))
	case len(s.Problems) > 0:
		return untrusted(errors.New("no verdict: the shards did not make up the load that was meant"))
	case s.Generator.Saturated:
		return untrusted(errors.New("no verdict: these figures describe the generator, not the target"))
	case s.SLO != nil && s.SLO.Doubtful:
		return untrusted(errors.New("no verdict: the generator's own lag is enough to miss the SLO"))
	case s.SLO != nil && !s.SLO.Met:
		return failed(errors.New("failed: the SLO is missed"))
	}
	return nil
}

// exportMetrics serves vegeta's own Prometheus metrics of the attack.
func exportMetrics(addr string, a *loadgen.Attack) (stop func(), err error) {
	if addr == "" {
		return func() {}, nil
	}
	metrics, registry := prom.NewMetrics(), prometheus.NewRegistry()
	l, err := net.Listen("tcp", addr)
	if err := cmp.Or(err, metrics.Register(registry)); err != nil {
		return nil, fmt.Errorf("-prometheus-addr: %w", err)
	}
	store := a.Results
	a.Results = func(r *vegeta.Result) error {
		metrics.Observe(r)
		if store == nil {
			return nil
		}
		return store(r)
	}
	warn("metrics on http://" + l.Addr().String())
	return serveInBackground(l, prom.NewHandler(registry, time.Now().UTC())), nil
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func summaryPath(c *cli.Command) string {
	if path := c.String("summary"); path != "-" {
		return path
	}
	return "/dev/stdout"
}

func checkSummaryPath(c *cli.Command) error {
	if summaryPath(c) == "" {
		return nil
	}
	return atomicfile.Check(summaryPath(c))
}

func saveSummary[T any](c *cli.Command, summary T) error {
	if summaryPath(c) == "" {
		return nil
	}
	return atomicfile.WriteJSON(summaryPath(c), summary)
}
