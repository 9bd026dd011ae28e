package main

import (
	"context"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
)

func signCommand() *cli.Command {
	return &cli.Command{
		Name:        "sign",
		Usage:       "sign request records",
		ArgsUsage:   "[FILE]",
		Description: example(`echo '{"method":"GET","uri":"/items?a=1"}' | sigbench sign --scheme canonical`),
		Flags: append(credentialFlags(),
			&cli.StringFlag{
				Name:        "scheme",
				Value:       "auto",
				HideDefault: true,
				Usage:       "`SCHEME` of records that name none: " + schemeNames(),
			},
			&cli.DurationFlag{
				Name:      "lifetime",
				Value:     core.DefaultLifetime,
				Usage:     "how long a Mixpanel signature is valid",
				Validator: positive[time.Duration],
			},
		),
		Action: runSign,
	}
}

func runSign(_ context.Context, c *cli.Command) error {
	p, err := newProcessor(c)
	if err != nil {
		return err
	}
	p.Lifetime = c.Duration("lifetime")
	return processFiles(c, p, p.Sign)
}
