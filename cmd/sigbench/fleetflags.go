package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/loadgen"
)

// kubernetesFlags are those of fleetFlags that Slurm refuses.
var kubernetesFlags = []string{"image", "namespace", "node-selector", "arch", "memory", "dry-run"}

func fleetFlags() []cli.Flag {
	const k8s = "Kubernetes"
	return []cli.Flag{
		&cli.StringFlag{Name: "on", Usage: "`SCHEDULER`: slurm or kubernetes"},
		&cli.IntFlag{Name: "n", Usage: "number of workers, one to a node", HideDefault: true},
		&cli.IntFlag{
			Name:        "cpus",
			Usage:       "cores for each worker (default: Slurm's own, or 2 on Kubernetes)",
			HideDefault: true,
			Validator:   positive[int],
		},
		&cli.StringFlag{
			Name:  "binary",
			Usage: "`PATH` of sigbench on the workers (default: as here, or on the image's PATH)",
		},
		&cli.StringSliceFlag{
			Name:  "scheduler-arg",
			Usage: "`OPTION` for srun or kubectl, as in --scheduler-arg=--partition=fast",
		},
		&cli.DurationFlag{
			Name:        "start-delay",
			Usage:       "time for workers to get ready (default: 1s, or 30s on Kubernetes)",
			HideDefault: true,
			Validator:   positive[time.Duration],
		},
		&cli.StringFlag{
			Category: k8s,
			Name:     "image",
			Usage:    "container `IMAGE` with sigbench; see the Dockerfile",
		},
		&cli.StringFlag{Category: k8s, Name: "namespace", Usage: "`NAMESPACE` of the Job"},
		&cli.StringSliceFlag{
			Category: k8s,
			Name:     "node-selector",
			Usage:    "`LABEL=VALUE` that nodes must have",
		},
		&cli.StringFlag{Category: k8s, Name: "arch", Usage: "`ARCH` of the nodes, such as arm64"},
		&cli.StringFlag{
			Category: k8s,
			Name:     "memory",
			Value:    "1Gi",
			Usage:    "`SIZE` of memory for each worker",
		},
		&cli.BoolFlag{Category: k8s, Name: "dry-run", Usage: "print the Job and start nothing"},
	}
}

func checkFleetFlags(c *cli.Command) error {
	knownScheduler := c.String("on") == "slurm" || c.String("on") == "kubernetes"
	workersInRange := 1 <= c.Int("n") && c.Int("n") <= loadgen.MaxShards
	if !knownScheduler || !workersInRange {
		return errors.New("give --on slurm or --on kubernetes, and -n with the number of workers")
	}
	return nil
}

// startFleet asks Slurm for at least limit.
func startFleet(ctx context.Context, c *cli.Command, brief *fleet.Brief, limit time.Duration) (*fleet.Fleet, error) {
	o := fleet.Options{
		Workers:    c.Int("n"),
		CPUs:       c.Int("cpus"),
		Binary:     c.String("binary"),
		Args:       c.StringSlice("scheduler-arg"),
		StartDelay: c.Duration("start-delay"),
		Brief:      brief,
		Say:        warnPrintable,
	}
	if c.String("on") == "kubernetes" {
		return startOnKubernetes(c, o)
	}
	if flag, found := firstSet(c, kubernetesFlags...); found {
		return nil, fmt.Errorf("--%s is for Kubernetes; Slurm's options go in --scheduler-arg", flag)
	}
	return fleet.OnSlurm(ctx, o, limit+o.StartDelay)
}

func startOnKubernetes(c *cli.Command, o fleet.Options) (*fleet.Fleet, error) {
	selector, err := nodeSelector(c)
	if err != nil {
		return nil, err
	}
	cluster := fleet.Cluster{
		Image:        c.String("image"),
		Namespace:    c.String("namespace"),
		Memory:       c.String("memory"),
		NodeSelector: selector,
	}
	if c.Bool("dry-run") {
		cluster.Image = cmp.Or(cluster.Image, "sigbench")
		warn("the Job's Secret is not shown: it holds the keys and targets")
		return fleet.OnKubernetes(o, cluster, os.Stdout), nil
	}
	if cluster.Image == "" {
		return nil, errors.New("give --image, built from sigbench's Dockerfile")
	}
	return fleet.OnKubernetes(o, cluster, nil), nil
}

func nodeSelector(c *cli.Command) (map[string]string, error) {
	labels := map[string]string{}
	for _, text := range commaList(c, "node-selector") {
		label, value, ok := strings.Cut(text, "=")
		if !ok {
			return nil, fmt.Errorf("--node-selector %q is not LABEL=VALUE", text)
		}
		labels[label] = value
	}
	if c.IsSet("arch") {
		labels["kubernetes.io/arch"] = c.String("arch")
	}
	return labels, nil
}
