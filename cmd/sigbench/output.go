package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/internal/percent"
)

func formatFlag(more ...string) cli.Flag {
	formats := append([]string{"text", "json", "markdown"}, more...)
	return &cli.StringFlag{
		Name: "format", Value: "text", Usage: "`FORMAT` of the output: " + strings.Join(formats, ", "),
		Validator: func(format string) error {
			if !slices.Contains(formats, format) {
				return errors.New("it must be one of " + strings.Join(formats, ", "))
			}
			return nil
		},
	}
}

// printAs writes a result as --format says.
func printAs[T any](c *cli.Command, result T, d *report.Document) (err error) {
	switch c.String("format") {
	case "json":
		enc := json.NewEncoder(os.Stdout)
		enc.SetIndent("", "  ")
		err = enc.Encode(result)
	case "html":
		var page []byte
		if page, err = d.HTML(); err == nil {
			_, err = os.Stdout.Write(page)
		}
	case "markdown":
		_, err = fmt.Print(d.Markdown())
	default:
		_, err = fmt.Print(d.Text())
	}
	return err
}

func thresholdFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "threshold", Value: "2%", Usage: usage, Validator: func(text string) error {
		_, err := percent.Parse(text)
		return err
	}}
}

func threshold(c *cli.Command) float64 {
	share, _ := percent.Parse(c.String("threshold")) // the flag has checked it
	return share
}

// judgeComparison turns a verdict into an exit status.
func judgeComparison(r *compare.Report, whyInconclusive string) error {
	switch r.Verdict {
	case compare.Slower:
		return failed(errors.New("failed: there is a regression"))
	case compare.Inconclusive:
		return untrusted(errors.New("no verdict: " + whyInconclusive))
	}
	return nil
}
