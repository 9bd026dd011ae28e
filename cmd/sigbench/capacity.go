package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/progress"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/percent"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

func capacityFlags() []cli.Flag {
	return append(attackFlags(),
		&cli.DurationFlag{Name: "step", Value: 2 * time.Second, Usage: "length of a step; the last is three times as long", Validator: positive[time.Duration]},
		&cli.StringFlag{Name: "max-rate", Usage: "highest `RATE` to try"},
		&cli.StringFlag{Name: "plan", Usage: "work out the hardware for this `RATE`, such as 200000/s"},
		&cli.StringFlag{Name: "headroom", Value: "30%", Usage: "`SHARE` of capacity that the plan leaves unused"},
		&cli.IntFlag{Name: "target-cores", Usage: "cores of your own target, so that the plan is in cores", Validator: notNegative[int]})
}

func capacityCommand() *cli.Command {
	return &cli.Command{
		Name: "capacity", Usage: "find the highest rate that holds an SLO",
		Description: "Without targets it measures the built-in target. -rate is where the search starts.\n\n" +
			example("sigbench capacity --slo 'p99<20ms,errors<0.1%' --plan 200000/s --headroom 30%",
				"sigbench capacity --slo 'p99<20ms' --scheme canonical --keys keys.csv -targets targets.txt --engine fast"),
		Flags: capacityFlags(),
		Action: func(ctx context.Context, c *cli.Command) error {
			if piped := pipedTargets(c); piped != nil || c.IsSet("targets") {
				return searchCapacity(ctx, c, func(ctx context.Context, s capacity.Search) (*sizing.Result, error) {
					return searchGivenTargets(ctx, c, s, piped)
				})
			}
			return searchCapacity(ctx, c, func(ctx context.Context, s capacity.Search) (*sizing.Result, error) {
				return searchBuiltIn(ctx, c, s)
			})
		},
	}
}

// pipedTargets returns standard input if it has anything to say. A pipe that
// stays open and silent, as under ssh or in CI, has not.
func pipedTargets(c *cli.Command) io.Reader {
	if info, err := os.Stdin.Stat(); c.IsSet("targets") || err != nil || info.Mode()&os.ModeCharDevice != 0 {
		return nil
	}
	in, ready := bufio.NewReader(os.Stdin), make(chan error, 1)
	go func() {
		_, err := in.Peek(1)
		ready <- err
	}()
	select {
	case err := <-ready:
		if err == nil {
			return in
		}
	case <-time.After(2 * time.Second):
		warn("nothing has come on standard input; to wait for targets there, give -targets stdin")
	}
	return nil
}

// perSecond reads a flag as a rate, and returns zero if it is not set.
func perSecond(c *cli.Command, flag string) (float64, error) {
	if !c.IsSet(flag) {
		return 0, nil
	}
	rate, err := parseRate(c.String(flag))
	if err == nil && rate.Freq == 0 {
		err = errors.New("it must be more than zero")
	}
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return rate.Rate(0), nil
}

func newSearch(c *cli.Command) (s capacity.Search, err error) {
	for _, flag := range []string{"duration", "lazy", "prometheus-addr"} {
		if c.IsSet(flag) {
			return s, fmt.Errorf("-%s does not apply to a search, which attacks many times; --step sets the length of each", flag)
		}
	}
	if c.IsSet("output") && c.String("output") != "none" {
		return s, errors.New("a search keeps no per-request results; use --summary in place of -output")
	}
	s.Step = c.Duration("step")
	var errs [4]error
	s.SLO, errs[0] = loadgen.ParseSLO(cmp.Or(c.String("slo"), sizing.DefaultSLO))
	s.StartRate, errs[1] = perSecond(c, "rate")
	s.MaxRate, errs[2] = perSecond(c, "max-rate")
	errs[3] = checkSummaryPath(c)
	return s, errors.Join(errs[:]...)
}

// searchCapacity does all of the command but choosing where the load goes.
func searchCapacity(ctx context.Context, c *cli.Command, run func(context.Context, capacity.Search) (*sizing.Result, error)) error {
	search, errSearch := newSearch(c)
	plan, errPlan := perSecond(c, "plan")
	headroom, err := percent.Parse(c.String("headroom"))
	if err != nil || headroom >= 1 {
		err = errors.New("--headroom must be a percentage below 100%, such as 30%")
	}
	if err := errors.Join(errSearch, errPlan, err); err != nil {
		return err
	}
	out, header := textOutput(c), report.StepHeader
	search.OnStep = func(step capacity.Step) {
		fmt.Fprint(out, header, report.StepLine(step))
		header = ""
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	r, err := run(ctx, search)
	if r == nil || r.Summary == nil {
		return err
	}
	if plan > 0 {
		r.AddPlan(plan, headroom)
	}
	fmt.Fprint(out, "\n", report.Capacity(r).Text())
	return cmp.Or(err, saveSummary(c, r), judgeCapacity(r))
}

func judgeCapacity(r *sizing.Result) error {
	switch {
	case r.LimitedBy == capacity.Generator:
		return untrusted(errors.New("no verdict: the generator gave out before the target did"))
	case r.Capacity == nil:
		return failed(errors.New("failed: " + r.Why))
	}
	return nil
}

func searchGivenTargets(ctx context.Context, c *cli.Command, s capacity.Search, piped io.Reader) (*sizing.Result, error) {
	a, _, err := newAttack(c, piped)
	if err != nil {
		return nil, err
	}
	a.Client.MaxBody = 0
	s.Load = capacity.Attacking(*a)
	return sizing.Of(ctx, s, c.Int("target-cores"))
}

func searchBuiltIn(ctx context.Context, c *cli.Command, s capacity.Search) (*sizing.Result, error) {
	for _, flag := range []string{"api-key", "secret", "keys", "body", "header", "format", "target-cores", "unix-socket", "connect-to"} {
		if c.IsSet(flag) {
			return nil, fmt.Errorf("--%s needs targets of your own; give -targets", flag)
		}
	}
	a, err := attackSettings(c, loadgen.Fast)
	if err != nil {
		return nil, err
	}
	status := progress.New(os.Stderr)
	costs := sizing.CostOptions{Schemes: core.Schemes(), Invalid: cmp.Or(a.Invalid, 0.1), Turn: s.Step / 10, Progress: status.Set}
	if a.Scheme = core.Canonical; c.IsSet("scheme") {
		if a.Scheme, err = attackScheme(c); err != nil {
			return nil, err
		}
		costs.Schemes = slices.DeleteFunc(costs.Schemes, func(s core.Scheme) bool { return s != a.Scheme })
	}
	warn("no targets given, so measuring the built-in target")
	printStep := s.OnStep
	s.OnStep = func(step capacity.Step) {
		status.Clear()
		printStep(step)
	}
	return sizing.BuiltIn(ctx, *a, s, costs)
}
