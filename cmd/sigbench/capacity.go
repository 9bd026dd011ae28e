package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench"
	"github.com/sigbench/sigbench/cmd/internal/progress"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/percent"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

func capacityCommand() *cli.Command {
	return &cli.Command{
		Name:      "capacity",
		Usage:     "find the highest rate that holds an SLO",
		ArgsUsage: "[URL…]",
		Description: example(
			"sigbench capacity --scheme canonical --slo 'p99<20ms,errors<0.1%' --plan 200000/s",
			"",
			"sigbench capacity --scheme canonical --keys keys.csv --engine fast --target-pid 4242 \\",
			"  --plan 200000/s http://127.0.0.1:8080/items",
		) + "Without targets it measures the built-in target.\n\n" + schemeList(),
		Flags:  capacityFlags(),
		Action: runCapacity,
	}
}

func capacityFlags() []cli.Flag {
	flags := attackFlags()
	setAside(flags, "a search", notInASearch...)
	setAside(flags, "a search", "output")
	flagNamed[*cli.StringFlag](flags, "rate").Usage = "`RATE` at which the search starts"
	setDefaultText(flags, "rate", "50/1s, or by the built-in target's cost")
	setDefaultText(flags, "slo", sizing.DefaultSLO)
	setDefaultText(flags, "engine", "vegeta, or fast for the built-in target")
	setDefaultText(flags, "scheme", "canonical for the built-in target; none for URLs, if no key is given")
	setDefaultText(flags, "targets", "the URLs, a pipe, or else the built-in target")
	flagNamed[*cli.Uint64Flag](flags, "max-workers").DefaultText = fmt.Sprintf(
		"%d, or %d for the built-in target", loadgen.DefaultMaxWorkers, sizing.BuiltInWorkers)
	return append(inGroup("Search", searchFlags()...), flags...)
}

// notInASearch are the flags that shape a single attack.
var notInASearch = []string{"duration", "requests", "stages", "lazy", "prometheus-addr"}

func searchFlags() []cli.Flag {
	return []cli.Flag{
		&cli.DurationFlag{
			Name:      "step",
			Value:     2 * time.Second,
			Usage:     "length of a step; the last is three times as long",
			Validator: positive[time.Duration],
		},
		&cli.StringFlag{Name: "max-rate", Usage: "highest `RATE` to try"},
		&cli.StringFlag{Name: "plan", Usage: "work out the hardware for this `RATE`, such as 200000/s"},
		&cli.StringFlag{
			Name:  "headroom",
			Value: "30%",
			Usage: "`SHARE` of capacity that the plan leaves unused",
		},
		&cli.IntFlag{
			Name:        "target-cores",
			Usage:       "cores of your own target, so that the plan is in cores",
			HideDefault: true,
			Validator:   notNegative[int],
		},
	}
}

// A searcher gives a search its load, and runs it.
type searcher func(context.Context, *cli.Command, capacity.Search) (*sizing.Result, error)

func runCapacity(ctx context.Context, c *cli.Command) error {
	if c.IsSet("targets") || c.Args().Present() {
		return searchCapacity(ctx, c, givenTargetsSearcher(nil))
	}
	if piped := pipedTargets(); piped != nil {
		return searchCapacity(ctx, c, givenTargetsSearcher(piped))
	}
	return searchCapacity(ctx, c, searchBuiltIn)
}

// searchCapacity does all of the command but choosing where the load goes.
func searchCapacity(ctx context.Context, c *cli.Command, run searcher) error {
	search, errSearch := newSearch(c)
	plan, errPlan := perSecond(c, "plan")
	headroom, errHeadroom := parseHeadroom(c.String("headroom"))
	if err := errors.Join(errSearch, errPlan, errHeadroom); err != nil {
		return err
	}
	out := textOutput(c)
	search.OnStep = stepPrinter(out)
	ctx, stop := interruptible(ctx)
	defer stop()
	r, err := run(ctx, c, search)
	if r == nil || r.Summary == nil {
		return err
	}
	if plan > 0 {
		r.AddPlan(plan, headroom)
	}
	fmt.Fprint(out, "\n", report.Capacity(r).Text())
	return cmp.Or(err, saveSummary(c, r), judgeCapacity(r))
}

func newSearch(c *cli.Command) (capacity.Search, error) {
	if flag, found := firstSet(c, notInASearch...); found {
		return capacity.Search{}, fmt.Errorf("-%s does not apply to a search, which attacks many times; "+
			"--step sets the length of each", flag)
	}
	if asksForResults(c) {
		return capacity.Search{}, errors.New("a search keeps no per-request results; " +
			"use --summary in place of -output")
	}
	slo, errSLO := loadgen.ParseSLO(cmp.Or(c.String("slo"), sizing.DefaultSLO))
	startRate, errStart := perSecond(c, "rate")
	maxRate, errMax := perSecond(c, "max-rate")
	search := capacity.Search{SLO: slo, Step: c.Duration("step"), StartRate: startRate, MaxRate: maxRate}
	return search, errors.Join(errSLO, errStart, errMax, checkSummaryPath(c))
}

func parseHeadroom(text string) (float64, error) {
	share, err := percent.Parse(text)
	if err != nil || share >= 1 {
		return 0, errors.New("--headroom must be a percentage below 100%, such as 30%")
	}
	return share, nil
}

// stepPrinter prints a line for each step, and a header above the first.
func stepPrinter(out io.Writer) func(capacity.Step) {
	header := report.StepHeader
	return func(step capacity.Step) {
		fmt.Fprint(out, header, report.StepLine(step))
		header = ""
	}
}

// givenTargetsSearcher attacks the targets in piped, or those of -targets if that is nil.
func givenTargetsSearcher(piped io.Reader) searcher {
	return func(ctx context.Context, c *cli.Command, s capacity.Search) (*sizing.Result, error) {
		a, err := newAttack(c, piped)
		if err != nil {
			return nil, err
		}
		meter, err := newMeter(ctx, c, a.Attack)
		if err != nil {
			return nil, err
		}
		a.Client.MaxBody = 0 // nothing would keep the bodies
		s.Load = metered(meter, capacity.Attacking(*a.Attack))
		return sizing.Of(ctx, s, c.Int("target-cores"))
	}
}

// ownTargetFlags mean nothing to the built-in target.
var ownTargetFlags = []string{
	"api-key", "secret", "keys", "session-token",
	"body", "header", "format", "target-cores", "unix-socket", "connect-to",
	"method", "body-text", "template", "data", "key-column",
	"expect-status", "expect-body", "target-pid", "target-metrics",
}

// costTurnsPerStep keeps the costs, which take a dozen turns for each scheme, about
// as long as one step for each.
const costTurnsPerStep = 10

func searchBuiltIn(ctx context.Context, c *cli.Command, s capacity.Search) (*sizing.Result, error) {
	if flag, found := firstSet(c, ownTargetFlags...); found {
		return nil, fmt.Errorf("--%s needs targets of your own; give a URL or -targets", flag)
	}
	a, err := attackSettings(c, loadgen.Fast)
	if err != nil {
		return nil, err
	}
	status := progress.New(os.Stderr)
	costs := sizing.CostOptions{
		Schemes:  bench.DefaultSchemes(""),
		Invalid:  cmp.Or(a.Invalid, sizing.DefaultInvalid),
		Turn:     s.Step / costTurnsPerStep,
		Progress: status.Set,
	}
	scheme := core.Canonical
	if c.IsSet("scheme") {
		if scheme, err = attackScheme(c); err != nil {
			return nil, err
		}
		costs.Schemes = []core.Scheme{scheme}
	}
	if scheme == core.Auto {
		costs.Schemes = nil
	}
	if err := setScheme(c, a, scheme); err != nil {
		return nil, err
	}
	costs.Settings = a.Settings
	warn("no targets given, so measuring the built-in target")
	printStep := s.OnStep
	s.OnStep = func(step capacity.Step) {
		status.Clear()
		printStep(step)
	}
	return sizing.BuiltIn(ctx, *a, s, costs)
}
