package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// What goes into the time limit that Slurm is asked for. It only has to outlast the
// work, so each part is generous.
const (
	attackSlack = time.Minute      // for starting the workers and gathering their summaries
	stepSlack   = 10 * time.Second // the same for each step of a search
	mostSteps   = 100              // a search's length in steps, with retries and confirmation
	runLimit    = 15 * time.Minute // a full run on a slow node
)

func fleetCommand() *cli.Command {
	return &cli.Command{
		Name:  "fleet",
		Usage: "attack, search capacity or run on many machines",
		Description: example(
			"sigbench fleet --on kubernetes --dry-run -n 20 attack -rate 500000 -duration 1m http://gateway/items",
			"",
			"sigbench fleet --on slurm -n 20 attack --scheme canonical -targets targets.txt -rate 500000 -duration 1m",
		),
		Flags: fleetFlags(),
		Commands: []*cli.Command{{
			Name:      "attack",
			Usage:     "share one attack out among the workers",
			ArgsUsage: "[URL…]",
			Description: example(
				"sigbench fleet --on kubernetes --dry-run -n 3 attack --stages 1m:30000 http://gateway/items",
				"",
				"sigbench fleet --on slurm -n 3 attack --scheme mashery -targets targets.txt -rate 30000 -duration 10s",
			) + schemeList(),
			Flags:  forFleet(attackFlags()),
			Action: onFleet(fleetAttack),
		}, {
			Name:      "capacity",
			Usage:     "search capacity with all the workers",
			ArgsUsage: "[URL…]",
			Description: example(
				"sigbench fleet --on kubernetes --dry-run -n 3 capacity --scheme canonical http://gateway/items",
				"",
				"sigbench fleet --on slurm -n 3 capacity --scheme canonical -targets targets.txt --slo 'p99<20ms'",
			) + schemeList(),
			Flags:  forFleet(capacityFlags()),
			Action: onFleet(fleetCapacity),
		}, {
			Name:  "run",
			Usage: "bring back a run folder from each node",
			Description: example(
				"sigbench fleet --on kubernetes --dry-run --arch arm64 -n 1 run --out arm",
				"",
				"sigbench fleet --on slurm -n 3 run --out nodes",
			),
			Flags:  runFlags(),
			Action: onFleet(fleetRun),
		}},
	}
}

// forFleet changes the flags of an attack or a search to what they are in a fleet.
func forFleet(flags []cli.Flag) []cli.Flag {
	setAside(flags, "a fleet", "lazy", "prometheus-addr", "output")
	flagNamed[*cli.IntFlag](flags, "requests").Aliases = nil // -n is the number of workers
	flagNamed[*cli.DurationFlag](flags, "duration").DefaultText = "that of --stages or --requests"
	flagNamed[*cli.Uint64Flag](flags, "max-workers").DefaultText = ""
	setDefaultText(flags, "rate", "50/1s")
	setDefaultText(flags, "engine", "vegeta")
	setDefaultText(flags, "scheme", "none for URLs, if no key is given")
	setDefaultText(flags, "targets", "the URLs, or else stdin")
	return flags
}

// onFleet gives a subcommand the fleet's ways of ending.
func onFleet(action cli.ActionFunc) cli.ActionFunc {
	return func(ctx context.Context, c *cli.Command) error {
		if err := checkFleetFlags(c); err != nil {
			return err
		}
		ctx, stop := interruptible(ctx)
		defer stop()
		err := action(ctx, c)
		switch {
		case errors.Is(err, fleet.ErrDryRun):
			return nil
		case errors.Is(err, fleet.ErrIncomplete):
			return untrusted(err)
		}
		return err
	}
}

// newBrief reads targets and credentials here, so that workers need no files.
func newBrief(c *cli.Command) (*fleet.Brief, *loadgen.Attack, error) {
	if c.Bool("lazy") || c.IsSet("prometheus-addr") || asksForResults(c) {
		return nil, nil, errors.New("a fleet has no -lazy, -prometheus-addr or -output; its result is the --summary")
	}
	a, err := newAttack(c, nil)
	if err != nil {
		return nil, nil, err
	}
	settings, err := readDialing(c)
	if err != nil {
		return nil, nil, err
	}
	return fleet.NewBrief(a.Attack, a.file, a.keys, settings), a.Attack, a.Check()
}

var errNoDeadline = errors.New("a fleet's attack needs -duration, --stages, or --requests with a -rate, " +
	"so that every worker has a deadline of its own")

// lengthOf returns a time by which all of an attack's requests are due, or zero if there is none.
func lengthOf(a *loadgen.Attack) time.Duration {
	if stages, ok := a.Pacer.(loadgen.Stages); ok {
		return stages.Duration()
	}
	rate, _ := a.Pacer.(vegeta.Rate)
	if a.Duration > 0 || rate.Freq == 0 {
		return a.Duration
	}
	return time.Duration(float64(a.Requests) / rate.Rate(0) * float64(time.Second))
}

func fleetAttack(ctx context.Context, c *cli.Command) error {
	slo, err := prepareFinish(c)
	if err != nil {
		return err
	}
	if _, ends := firstSet(c, "duration", "stages", "requests"); !ends {
		return errNoDeadline
	}
	brief, a, err := newBrief(c)
	if err != nil {
		return err
	}
	duration := lengthOf(a)
	if duration <= 0 {
		return errNoDeadline
	}
	meter, err := newMeter(ctx, c, a)
	if err != nil {
		return err
	}
	f, err := startFleet(ctx, c, brief, duration+c.Duration("timeout")+attackSlack)
	if err != nil {
		return err
	}
	rate, _ := a.Pacer.(vegeta.Rate) // or the brief has stages
	s, err := metered(meter, f.Attack)(ctx, rate, duration)
	err = cmp.Or(err, f.Close())
	if s == nil {
		return err
	}
	return cmp.Or(err, finishAttack(c, textOutput(c), s, slo))
}

func fleetCapacity(ctx context.Context, c *cli.Command) error {
	return searchCapacity(ctx, c, searchWithFleet)
}

func searchWithFleet(ctx context.Context, c *cli.Command, s capacity.Search) (r *sizing.Result, err error) {
	brief, a, err := newBrief(c)
	if err != nil {
		return nil, err
	}
	meter, err := newMeter(ctx, c, a)
	if err != nil {
		return nil, err
	}
	f, err := startFleet(ctx, c, brief, mostSteps*(s.Step+stepSlack))
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, f.Close()) }()
	s.Load = metered(meter, f.Load)
	return sizing.Of(ctx, s, c.Int("target-cores"))
}

func fleetRun(ctx context.Context, c *cli.Command) error {
	dir := c.String("out")
	if dir == "" {
		name := time.Now().UTC().Format("fleet-2006-01-02-150405")
		dir = filepath.Join("results", name)
	}
	if !c.Bool("dry-run") {
		if err := runfolder.MakeEmpty(dir); err != nil {
			return err
		}
	}
	f, err := startFleet(ctx, c, new(fleet.Brief), runLimit)
	if err != nil {
		return err
	}
	var sets []string
	if c.IsSet("isa") {
		sets = isas(c)
	}
	folders, wrong, err := f.Run(ctx, dir, c.Bool("quick"), sets)
	err = cmp.Or(err, f.Close())
	if len(folders) == 0 {
		return err
	}
	if err := printNodes(folders, dir); err != nil {
		return err
	}
	if wrong {
		return failed(errors.New("failed: a node's target gave wrong answers; see its report"))
	}
	return err
}

// printNodes lines up the run folders that a fleet has brought back to dir.
func printNodes(folders []string, dir string) error {
	opened, err := runs.OpenAll(folders)
	if err != nil {
		return err
	}
	comparison, err := cpus.Compare(opened, "", nil)
	if err != nil {
		return err
	}
	fmt.Printf("%s\nThe run folders are in %s\n", report.CPUsInBrief(comparison).Text(), dir)
	return nil
}
