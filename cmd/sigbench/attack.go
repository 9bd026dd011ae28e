package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"
	"golang.org/x/term"

	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/internal/report"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

func attackCommand() *cli.Command {
	return &cli.Command{
		Name: "attack", Usage: "send requests at a set rate, signing each as it is sent",
		Description: example("echo 'GET http://127.0.0.1:8080/items' |",
			"  sigbench attack --scheme canonical -rate 1000 -duration 10s -output results.bin"),
		Flags:  attackFlags(),
		Action: attack,
	}
}

func attack(ctx context.Context, c *cli.Command) error {
	a, err := newAttack(c)
	if err != nil {
		return err
	}
	if err := checkSummaryPath(c); err != nil {
		return err
	}
	closeOutput, err := openOutput(c, a)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	s, err := a.Run(ctx)
	if err = cmp.Or(err, closeOutput()); s == nil {
		return err
	}
	// The results may have standard output to themselves.
	out := os.Stdout
	if a.Results != nil && c.String("output") == "stdout" || c.String("summary") == "-" {
		out = os.Stderr
	}
	fmt.Fprint(out, report.AttackText(s))
	return cmp.Or(err, saveSummary(c, s), judgeAttack(s))
}

func judgeAttack(s *loadgen.Summary) error {
	for _, warning := range report.AttackWarnings(s) {
		warn(table.Printable(warning))
	}
	switch {
	case s.InvalidAccepted > 0:
		return failed(errors.New("failed: the target does not refuse every invalid request"))
	case s.Generator.Saturated:
		return untrusted(errors.New("no verdict: these figures describe the generator, not the target"))
	}
	return nil
}

func summaryPath(c *cli.Command) string {
	if path := c.String("summary"); path != "-" {
		return path
	}
	return "/dev/stdout"
}

func checkSummaryPath(c *cli.Command) error {
	if summaryPath(c) == "" {
		return nil
	}
	return atomicfile.Check(summaryPath(c))
}

func saveSummary[T any](c *cli.Command, summary T) error {
	if summaryPath(c) == "" {
		return nil
	}
	return atomicfile.WriteJSON(summaryPath(c), summary)
}

// openOutput sets a.Results as -output says. Binary results never go to a
// terminal, and an old file is emptied only when the first result has come.
func openOutput(c *cli.Command, a *loadgen.Attack) (closeOutput func() error, err error) {
	f, path := os.Stdout, c.String("output")
	switch {
	case path == "none", path == "stdout" && (term.IsTerminal(int(f.Fd())) || c.String("summary") == "-"):
		a.Client.MaxBody = 0
		return func() error { return nil }, nil
	case path != "stdout":
		if f, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
			return nil, err
		}
	}
	buffered := bufio.NewWriterSize(f, 64<<10)
	encode, flushed := vegeta.NewEncoder(buffered), time.Time{}
	a.Results = func(r *vegeta.Result) error {
		if flushed.IsZero() && f != os.Stdout {
			_ = f.Truncate(0) // a pipe or a device has nothing to empty
		}
		// Regular flushes keep vegeta report -every live.
		if err := encode(r); err != nil || time.Since(flushed) < 100*time.Millisecond {
			return err
		}
		flushed = time.Now()
		return buffered.Flush()
	}
	return func() error {
		if f == os.Stdout {
			return buffered.Flush()
		}
		return cmp.Or(buffered.Flush(), f.Close())
	}, nil
}
