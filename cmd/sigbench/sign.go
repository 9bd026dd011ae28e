package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/urfave/cli/v3"
)

func signCommand() *cli.Command {
	scheme := &cli.StringFlag{
		Name:        "scheme",
		Value:       "auto",
		HideDefault: true,
		Usage:       "`SCHEME` of the URL, or of records that name none: " + schemeChoices,
	}
	return &cli.Command{
		Name:      "sign",
		Usage:     "print a signed curl command for a URL, or sign request records",
		ArgsUsage: "[URL | FILE]",
		Description: example(
			`sigbench sign --scheme canonical -H 'Content-Type: application/json' --body-text '{"a": 1}' \`,
			"  http://127.0.0.1:8080/items",
			`echo '{"method":"GET","uri":"/items?a=1"}' | sigbench sign --scheme canonical`,
		) + schemeList(),
		Flags: slices.Concat(
			inGroup("Request", requestFlags()...),
			inGroup(credentialsGroup, scheme),
			credentialFlags(),
			signerFlags(),
		),
		Action: runSign,
	}
}

func runSign(_ context.Context, c *cli.Command) error {
	if slices.ContainsFunc(c.Args().Slice(), isURL) {
		return signURL(c)
	}
	if flag, found := firstSet(c, "method", "header", "body", "body-text"); found {
		return fmt.Errorf("--%s needs a URL that starts with http:// or https://", flag)
	}
	r, err := newRecordRun(c, signing)
	if err != nil {
		return err
	}
	r.Lifetime = c.Duration("lifetime")
	return r.processFiles(r.Sign)
}
