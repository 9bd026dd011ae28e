package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/targetcpu"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

func targetCPUFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{
			Name:        "target-pid",
			Usage:       "read the target's CPU time from process `PID` and its children, on Linux",
			HideDefault: true,
			Validator:   positive[int],
		},
		&cli.StringFlag{
			Name:  "target-metrics",
			Usage: "read it from process_cpu_seconds_total at `URL`",
		},
	}
}

// newMeter tries its clock, so that a wrong flag shows before any load is sent.
func newMeter(ctx context.Context, c *cli.Command, a *loadgen.Attack) (m targetcpu.Meter, err error) {
	m.Warn = warnOnce()
	flag, isWanted := firstSet(c, "target-pid", "target-metrics")
	switch {
	case !isWanted:
		return m, nil
	case c.IsSet("target-pid") && c.IsSet("target-metrics"):
		return m, errors.New("give either --target-pid or --target-metrics")
	case a.Shard.Count > 1:
		err = errors.New("a shard would be charged for the requests of all; use sigbench fleet")
	case flag == "target-pid":
		m.Clock, err = targetcpu.OfProcess(c.Int(flag))
	default:
		m.Clock, err = targetcpu.OfMetrics(c.String(flag), a.Client.TLS)
	}
	if err == nil {
		_, err = m.Clock(ctx)
	}
	if err != nil {
		return m, fmt.Errorf("--%s: %w", flag, err)
	}
	return m, nil
}

// metered returns a load whose summaries have the target's CPU time.
func metered(m targetcpu.Meter, load capacity.Load) capacity.Load {
	return func(ctx context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
		return m.Around(ctx, func() (*loadgen.Summary, error) { return load(ctx, rate, duration) })
	}
}
