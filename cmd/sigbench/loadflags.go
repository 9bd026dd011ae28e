package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/internal/percent"
	"github.com/sigbench/sigbench/loadgen"
)

// How much an attack sends and when, and which answers it wants.

func loadFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name:  "rate",
			Value: "50/1s",
			Usage: "`RATE` of requests; 0 or infinity is as fast as -max-workers allow",
		},
		&cli.DurationFlag{
			Name:        "duration",
			Usage:       "length of the attack",
			DefaultText: "until -n or Ctrl-C",
			Validator:   notNegative[time.Duration],
		},
		&cli.IntFlag{
			Name:        "requests",
			Aliases:     []string{"n"},
			Usage:       "stop after exactly `N` requests",
			HideDefault: true,
			Validator:   positive[int],
		},
		&cli.StringFlag{
			Name:  "stages",
			Usage: "`LIST` of lengths and the rates that they ramp to, as in 30s:100,2m:1000,1m:1000",
		},
		&cli.StringFlag{
			Name:  "invalid",
			Value: "0",
			Usage: "`SHARE` of forged and stale requests, such as 10%; accepting one fails the run",
		},
		&cli.StringFlag{
			Name:  "engine",
			Value: "vegeta",
			Usage: "`ENGINE`: vegeta, or fast for HTTP/1.1 at several times the rate",
		},
		&cli.IntFlag{
			Name:      "workers",
			Value:     vegeta.DefaultWorkers,
			Usage:     "workers at the start",
			Validator: notNegative[int],
		},
		&cli.Uint64Flag{
			Name:  "max-workers",
			Value: loadgen.DefaultMaxWorkers,
			Usage: "most requests in flight",
		},
	}
}

func answerFlags() []cli.Flag {
	return append([]cli.Flag{
		sloFlag(),
		&cli.StringSliceFlag{
			Name:        "expect-status",
			Usage:       "`CODES` that are a success, such as 200,204 or 2xx",
			DefaultText: "2xx,3xx",
		},
		&cli.StringFlag{
			Name:      "expect-body",
			Usage:     "`TEXT` that the body of a success must hold",
			Validator: notEmpty,
		},
		&cli.DurationFlag{
			Name:      "timeout",
			Value:     vegeta.DefaultTimeout,
			Usage:     "time limit of a request; 0 is none",
			Validator: notNegative[time.Duration],
		},
	}, targetCPUFlags()...)
}

func setLoad(c *cli.Command, a *loadgen.Attack) (err error) {
	a.Duration = c.Duration("duration")
	a.Requests = uint64(c.Int("requests"))
	a.Workers = c.Int("workers")
	if c.IsSet("max-workers") {
		const unlimited = 1 << 30 // more than any machine has files for, and an int everywhere
		a.MaxWorkers = int(min(c.Uint64("max-workers"), unlimited))
		if a.MaxWorkers == 0 {
			return errors.New("-max-workers must be at least 1")
		}
	}
	if a.Invalid, err = percent.Parse(c.String("invalid")); err != nil {
		return fmt.Errorf("--invalid: %w", err)
	}
	a.Pacer, err = readPacer(c)
	return err
}

func readPacer(c *cli.Command) (vegeta.Pacer, error) {
	if !c.IsSet("stages") {
		rate, err := parseRate(c.String("rate"))
		if err != nil {
			return nil, fmt.Errorf("-rate: %w", err)
		}
		return rate, nil
	}
	if flag, found := firstSet(c, "rate", "duration"); found {
		return nil, fmt.Errorf("--stages sets both the rate and the length, so leave out -%s", flag)
	}
	stages, err := loadgen.ParseStages(c.String("stages"))
	if err != nil {
		return nil, fmt.Errorf("--stages: %w", err)
	}
	return stages, nil
}

func readExpectation(c *cli.Command) (e loadgen.Expectation, err error) {
	e.Body = c.String("expect-body")
	for _, item := range commaList(c, "expect-status") {
		codes, err := parseStatus(strings.TrimSpace(item))
		if err != nil {
			return e, err
		}
		e.Status = append(e.Status, codes...)
	}
	if c.IsSet("expect-status") && e.Status == nil {
		return e, errors.New("--expect-status cannot be empty")
	}
	return e, nil
}

// parseStatus reads a code such as 204, or a class such as 2xx.
func parseStatus(text string) (codes []int, err error) {
	const classSize = 100
	digits, isClass := strings.CutSuffix(strings.ToLower(text), "xx")
	number, err := strconv.Atoi(digits)
	if err != nil {
		return nil, fmt.Errorf("--expect-status: %q is not a status such as 204 or 2xx", text)
	}
	if !isClass {
		return []int{number}, nil
	}
	for i := range classSize {
		codes = append(codes, number*classSize+i)
	}
	return codes, nil
}
