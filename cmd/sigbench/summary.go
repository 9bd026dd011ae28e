package main

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/report"
	"github.com/sigbench/sigbench/internal/atomicfile"
	"github.com/sigbench/sigbench/loadgen"
)

// How an attack or a search ends: a text for people, and --summary for programs.

const stdoutPath = "/dev/stdout"

func summaryPath(c *cli.Command) string {
	if path := c.String("summary"); path != "-" {
		return path
	}
	return stdoutPath
}

func summaryIsStdout(c *cli.Command) bool { return summaryPath(c) == stdoutPath }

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

// textOutput is standard output, unless a summary has that to itself.
func textOutput(c *cli.Command) *os.File {
	if summaryIsStdout(c) {
		return os.Stderr
	}
	return os.Stdout
}

// prepareFinish refuses, before any work is done, the flags that finishAttack
// would fail on. It returns the SLO, or nil if there is none.
func prepareFinish(c *cli.Command) (*loadgen.SLO, error) {
	slo, err := parseSLO(c)
	if err != nil {
		return nil, err
	}
	return slo, checkSummaryPath(c)
}

// finishAttack prints a summary, saves it, and gives its verdict.
func finishAttack(c *cli.Command, out *os.File, s *loadgen.Summary, slo *loadgen.SLO) error {
	if slo != nil {
		s.SLO = new(slo.Check(s))
	}
	fmt.Fprint(out, report.AttackText(s))
	for _, warning := range report.AttackWarnings(s) {
		warnPrintable(warning)
	}
	if err := saveSummary(c, s); err != nil {
		return err
	}
	return judgeAttack(s.Verdict())
}
