package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

var kubernetesFlags = []string{"image", "namespace", "node-selector", "arch", "memory", "dry-run"}

func fleetCommand() *cli.Command {
	const k8s = "Kubernetes"
	return &cli.Command{
		Name: "fleet", Usage: "attack, search capacity or run on many machines",
		Description: example("sigbench fleet --on slurm -n 20 attack --scheme canonical -targets targets.txt -rate 500000 -duration 1m"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "on", Usage: "`SCHEDULER`: slurm or kubernetes"},
			&cli.IntFlag{Name: "n", Usage: "number of workers, one to a node", HideDefault: true},
			&cli.IntFlag{Name: "cpus", Usage: "cores for each worker (default: Slurm's own, or 2 on Kubernetes)", HideDefault: true, Validator: positive[int]},
			&cli.StringFlag{Name: "binary", Usage: "`PATH` of sigbench on the workers (default: as here, or on the image's PATH)"},
			&cli.StringSliceFlag{Name: "scheduler-arg", Usage: "`OPTION` for srun or kubectl, as in --scheduler-arg=--partition=fast"},
			&cli.DurationFlag{Name: "start-delay", Usage: "time for workers to get ready (default: 1s, or 30s on Kubernetes)", HideDefault: true, Validator: positive[time.Duration]},
			&cli.StringFlag{Category: k8s, Name: "image", Usage: "container `IMAGE` with sigbench; see the Dockerfile"},
			&cli.StringFlag{Category: k8s, Name: "namespace", Usage: "`NAMESPACE` of the Job"},
			&cli.StringSliceFlag{Category: k8s, Name: "node-selector", Usage: "`LABEL=VALUE` that nodes must have"},
			&cli.StringFlag{Category: k8s, Name: "arch", Usage: "`ARCH` of the nodes, such as arm64"},
			&cli.StringFlag{Category: k8s, Name: "memory", Value: "1Gi", Usage: "`SIZE` of memory for each worker"},
			&cli.BoolFlag{Category: k8s, Name: "dry-run", Usage: "print the Job and start nothing"},
		},
		Commands: []*cli.Command{{
			Name: "attack", Usage: "share one attack out among the workers", Flags: attackFlags(), Action: onFleet(fleetAttack),
			Description: example("sigbench fleet --on slurm -n 3 attack --scheme mashery -targets targets.txt -rate 30000 -duration 10s"),
		}, {
			Name: "capacity", Usage: "search capacity with all the workers", Flags: capacityFlags(), Action: onFleet(fleetCapacity),
			Description: example("sigbench fleet --on slurm -n 3 capacity --scheme canonical -targets targets.txt --slo 'p99<20ms'"),
		}, {
			Name: "run", Usage: "bring back a run folder from each node", Flags: runCommand().Flags, Action: onFleet(fleetRun),
			Description: example("sigbench fleet --on kubernetes --image example.com/sigbench --arch arm64 -n 1 run --out arm"),
		}},
	}
}

// onFleet gives a subcommand the fleet's ways of ending.
func onFleet(action cli.ActionFunc) cli.ActionFunc {
	return func(ctx context.Context, c *cli.Command) error {
		if on := c.String("on"); on != "slurm" && on != "kubernetes" || c.Int("n") < 1 || c.Int("n") > loadgen.MaxShards {
			return errors.New("give --on slurm or --on kubernetes, and -n with the number of workers")
		}
		ctx, stop := interruptible(ctx)
		defer stop()
		switch err := action(ctx, c); {
		case errors.Is(err, fleet.ErrDryRun):
			return nil
		case errors.Is(err, fleet.ErrIncomplete):
			return untrusted(err)
		default:
			return err
		}
	}
}

// startFleet asks Slurm for at least limit.
func startFleet(ctx context.Context, c *cli.Command, brief *fleet.Brief, limit time.Duration) (*fleet.Fleet, error) {
	o := fleet.Options{
		Workers: c.Int("n"), CPUs: c.Int("cpus"), Binary: c.String("binary"), Args: c.StringSlice("scheduler-arg"),
		StartDelay: c.Duration("start-delay"), Brief: brief, Say: func(text string) { warn(table.Printable(text)) },
	}
	if c.String("on") == "slurm" {
		for _, flag := range kubernetesFlags {
			if c.IsSet(flag) {
				return nil, fmt.Errorf("--%s is for Kubernetes; Slurm's options go in --scheduler-arg", flag)
			}
		}
		return fleet.OnSlurm(ctx, o, limit+o.StartDelay)
	}
	cluster := fleet.Cluster{Image: c.String("image"), Namespace: c.String("namespace"), Memory: c.String("memory"), NodeSelector: map[string]string{}}
	for _, selector := range commaList(c, "node-selector") {
		label, value, ok := strings.Cut(selector, "=")
		if cluster.NodeSelector[label] = value; !ok {
			return nil, fmt.Errorf("--node-selector %q is not LABEL=VALUE", selector)
		}
	}
	if c.IsSet("arch") {
		cluster.NodeSelector["kubernetes.io/arch"] = c.String("arch")
	}
	var dryRun io.Writer
	if c.Bool("dry-run") {
		dryRun, cluster.Image = os.Stdout, cmp.Or(cluster.Image, "sigbench")
		warn("the Job's Secret is not shown: it holds the keys and targets")
	} else if cluster.Image == "" {
		return nil, errors.New("give --image, built from sigbench's Dockerfile")
	}
	return fleet.OnKubernetes(o, cluster, dryRun), nil
}

// newBrief reads targets and credentials here, so that workers need no files.
func newBrief(c *cli.Command) (*fleet.Brief, *loadgen.Attack, error) {
	if c.Bool("lazy") || c.IsSet("prometheus-addr") || c.IsSet("output") && c.String("output") != "none" {
		return nil, nil, errors.New("a fleet has no -lazy, -prometheus-addr or -output; its result is the --summary")
	}
	a, keys, err := newAttack(c, nil)
	if err != nil {
		return nil, nil, err
	}
	dialing, err := readDialing(c)
	return fleet.NewBrief(a, keys, dialing), a, cmp.Or(err, a.Check())
}

func fleetAttack(ctx context.Context, c *cli.Command) error {
	slo, err := parseSLO(c)
	if err := cmp.Or(err, checkSummaryPath(c)); err != nil {
		return err
	} else if c.Duration("duration") == 0 {
		return errors.New("a fleet's attack needs -duration, so that every worker has a deadline of its own")
	}
	brief, a, err := newBrief(c)
	if err != nil {
		return err
	}
	f, err := startFleet(ctx, c, brief, a.Duration+c.Duration("timeout")+time.Minute)
	if err != nil {
		return err
	}
	s, err := f.Attack(ctx, a.Pacer.(vegeta.Rate), a.Duration)
	if err = cmp.Or(err, f.Close()); s == nil {
		return err
	}
	return cmp.Or(err, finishAttack(c, textOutput(c), s, slo))
}

func fleetCapacity(ctx context.Context, c *cli.Command) error {
	return searchCapacity(ctx, c, func(ctx context.Context, s capacity.Search) (r *sizing.Result, err error) {
		brief, _, err := newBrief(c)
		if err != nil {
			return nil, err
		}
		const mostSteps = 100 // in step lengths, with retries and confirmation
		f, err := startFleet(ctx, c, brief, mostSteps*(s.Step+10*time.Second))
		if err != nil {
			return nil, err
		}
		defer func() { err = cmp.Or(err, f.Close()) }()
		s.Load = f.Load
		return sizing.Of(ctx, s, c.Int("target-cores"))
	})
}

func fleetRun(ctx context.Context, c *cli.Command) error {
	dir := cmp.Or(c.String("out"), filepath.Join("results", time.Now().UTC().Format("fleet-2006-01-02-150405")))
	if !c.Bool("dry-run") {
		if err := runfolder.MakeEmpty(dir); err != nil {
			return err
		}
	}
	f, err := startFleet(ctx, c, new(fleet.Brief), 15*time.Minute)
	if err != nil {
		return err
	}
	var sets []string
	if c.IsSet("isa") {
		sets = isas(c)
	}
	folders, wrong, err := f.Run(ctx, dir, c.Bool("quick"), sets)
	if err = cmp.Or(err, f.Close()); len(folders) == 0 {
		return err
	}
	opened, errOpen := runs.OpenAll(folders)
	comparison, errCompare := cpus.Compare(opened, "", nil)
	if err := cmp.Or(errOpen, errCompare); err != nil {
		return err
	}
	fmt.Printf("%s\nThe run folders are in %s\n", report.CPUsInBrief(comparison).Text(), dir)
	if wrong {
		return failed(errors.New("failed: a node's target gave wrong answers; see its report"))
	}
	return err
}
