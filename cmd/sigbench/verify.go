package main

import (
	"context"
	"fmt"

	"github.com/urfave/cli/v3"
)

func verifyCommand() *cli.Command {
	return &cli.Command{
		Name:        "verify",
		Usage:       "verify request records",
		ArgsUsage:   "[FILE…]",
		Description: example("sigbench verify --explain --keys keys.csv requests.jsonl"),
		Flags: append(credentialFlags(),
			windowFlag(),
			&cli.StringFlag{
				Name:  "scheme",
				Value: "auto",
				Usage: "`SCHEME` of records that name none: " + schemeNames(),
			},
			&cli.BoolFlag{
				Name:  "explain",
				Usage: "show the signed string, and the mistake if it can be proved",
			},
		),
		Action: runVerify,
	}
}

func runVerify(_ context.Context, c *cli.Command) error {
	p, err := newProcessor(c)
	if err != nil {
		return err
	}
	p.Window = window(c)
	p.Explain = c.Bool("explain")
	if err := processFiles(c, p, p.Verify); err != nil {
		return err
	}
	if p.Refused > 0 {
		return failed(fmt.Errorf("%d of %d records are not valid", p.Refused, p.Records))
	}
	return nil
}
