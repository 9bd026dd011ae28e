package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"
	"golang.org/x/term"

	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/internal/table"
)

func warn(message string) { fmt.Fprintln(os.Stderr, "sigbench:", message) }

// warnPrintable is for a message that may quote a server or a file.
func warnPrintable(message string) { warn(table.Printable(message)) }

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func formatFlag(more ...string) cli.Flag {
	formats := append([]string{"text", "json", "markdown"}, more...)
	return &cli.StringFlag{
		Name:  "format",
		Value: "text",
		Usage: "`FORMAT` of the output: " + strings.Join(formats, ", "),
		Validator: func(format string) error {
			if !slices.Contains(formats, format) {
				return errors.New("it must be one of " + strings.Join(formats, ", "))
			}
			return nil
		},
	}
}

// printAs writes a result as --format says: itself as JSON, or else its document.
func printAs[T any](c *cli.Command, result T, d *report.Document) error {
	switch c.String("format") {
	case "json":
		enc := json.NewEncoder(os.Stdout)
		enc.SetIndent("", "  ")
		return enc.Encode(result)
	case "html":
		page, err := d.HTML()
		if err != nil {
			return err
		}
		return printText(string(page))
	case "markdown":
		return printText(d.Markdown())
	default:
		return printText(d.Text())
	}
}

func printText(text string) error {
	_, err := fmt.Print(text)
	return err
}
