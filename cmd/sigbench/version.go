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
		Name: "version", Usage: "print the commit, the CPU and the back ends", Description: example("sigbench version"),
		Action: func(context.Context, *cli.Command) error {
			m := machine.Describe()
			_, err := fmt.Printf("commit     %s\ngo         %s %s/%s\ncpu        %s\nback ends  %v\n", version.Commit(), runtime.Version(), m.OS, m.Arch, m.CPU, m.Backends)
			return err
		},
	}
}
