package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"
)

// parseRate reads vegeta's rates: 50, 50/s, 50/100ms, 0 and infinity.
func parseRate(text string) (vegeta.Rate, error) {
	if text == "infinity" {
		return vegeta.Rate{}, nil
	}
	count, period, _ := strings.Cut(text, "/")
	period = cmp.Or(period, "s")
	if !strings.ContainsAny(period, "0123456789") {
		period = "1" + period
	}
	freq, errCount := strconv.Atoi(count)
	per, errPeriod := time.ParseDuration(period)
	if cmp.Or(errCount, errPeriod) != nil || freq < 0 || per <= 0 {
		return vegeta.Rate{}, fmt.Errorf("%q is not a rate such as 500, 500/s or 10/100ms", text)
	}
	return vegeta.Rate{Freq: freq, Per: per}, nil
}

// perSecond reads a flag as a rate, and returns zero if it is not set.
func perSecond(c *cli.Command, flag string) (float64, error) {
	if !c.IsSet(flag) {
		return 0, nil
	}
	rate, err := parseRate(c.String(flag))
	if err == nil && rate.Freq == 0 {
		err = errNotPositive
	}
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return rate.Rate(0), nil
}
