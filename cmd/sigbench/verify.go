package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/report"
)

func verifyCommand() *cli.Command {
	scheme := &cli.StringFlag{
		Name:  "scheme",
		Value: "auto",
		Usage: "`SCHEME` of requests that name none: " + schemeChoices,
	}
	own := []cli.Flag{
		&cli.BoolFlag{Name: "explain", Usage: "show the signed string, and the mistake if it can be proved"},
		&cli.StringFlag{
			Name:        "now",
			Usage:       "`TIME` at which an old request was sent, in RFC 3339, as in HTTP or in Unix seconds",
			DefaultText: "the clock's",
		},
		&cli.StringFlag{
			Name:      "body",
			Usage:     "`FILE` with the body of a raw request that was pasted without it",
			TakesFile: true,
		},
		windowFlag(),
		implFlag(),
	}
	return &cli.Command{
		Name:      "verify",
		Usage:     "verify raw HTTP requests or request records, and explain a failure",
		ArgsUsage: "[FILE…]",
		Description: example(
			`echo '{"method":"GET","uri":"/items?a=1"}' | sigbench sign --scheme canonical | sigbench verify`,
			"",
			"sigbench verify --scheme sigv4 --keys keys.csv pasted-from-the-proxy.txt",
		) + schemeList(),
		Flags: slices.Concat(
			inGroup("Verifying", own...),
			inGroup(credentialsGroup, scheme),
			credentialFlags(),
			verifierFlags(),
		),
		Action: runVerify,
	}
}

func runVerify(_ context.Context, c *cli.Command) error {
	r, err := newRecordRun(c, verifying)
	if err != nil {
		return err
	}
	if r.Plain, err = verifiesPlainly(c); err != nil {
		return err
	}
	r.Window = window(c)
	r.Explain = c.Bool("explain")
	r.OnRefusal = func(lines []string) { warn(report.Inert(strings.Join(lines, "\n"))) }
	if r.Now, err = givenClock(c); err != nil {
		return err
	}
	if r.Body, err = pastedBody(c); err != nil {
		return err
	}
	if err := r.processFiles(r.Verify); err != nil {
		return err
	}
	if r.Refused > 0 {
		return failed(fmt.Errorf("%d of %d records are not valid", r.Refused, r.Records))
	}
	return nil
}

// givenClock returns nil without --now.
func givenClock(c *cli.Command) (func() time.Time, error) {
	if !c.IsSet("now") {
		return nil, nil
	}
	text := c.String("now")
	const compact = "20060102T150405Z" // as SigV4 has it
	for _, layout := range []string{time.RFC3339, http.TimeFormat, compact} {
		if now, err := time.Parse(layout, text); err == nil {
			return func() time.Time { return now }, nil
		}
	}
	seconds, err := strconv.ParseUint(text, 10, 36) // more would be milliseconds
	if err != nil {
		return nil, errors.New("--now must be a time such as 2027-01-15T08:00:00Z, or Unix seconds")
	}
	return func() time.Time { return time.Unix(int64(seconds), 0) }, nil
}

// pastedBody returns nil without --body.
func pastedBody(c *cli.Command) ([]byte, error) {
	if !c.IsSet("body") {
		return nil, nil
	}
	body, err := os.ReadFile(c.String("body"))
	if err != nil {
		return nil, fmt.Errorf("--body: %w", err)
	}
	return body, nil
}
