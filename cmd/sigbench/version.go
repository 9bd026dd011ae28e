package main

import (
	"context"
	"fmt"
	"runtime"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/version"
	"github.com/sigbench/sigbench/internal/machine"
)

func versionCommand() *cli.Command {
	return &cli.Command{
		Name:        "version",
		Usage:       "print the commit, the CPU and the back ends",
		Description: example("sigbench version"),
		Action:      printVersion,
	}
}

func printVersion(context.Context, *cli.Command) error {
	const layout = `commit     %s
go         %s %s/%s
cpu        %s
back ends  %v
`
	m := machine.Describe()
	_, err := fmt.Printf(layout, version.Commit(), runtime.Version(), m.OS, m.Arch, m.CPU, m.Backends)
	return err
}
