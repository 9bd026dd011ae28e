// Command sigbench benchmarks and load-tests the signing of API requests.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/lanes"
)

// The exit statuses, besides 0.
const (
	exitFailed    = 1 // a verdict failed
	exitError     = 2 // wrong usage, unreadable input or any other error
	exitUntrusted = 3 // no verdict can be trusted
)

// A verdictError ends the command with a status other than exitError.
type verdictError struct {
	status int
	error
}

func failed(err error) error    { return verdictError{exitFailed, err} }
func untrusted(err error) error { return verdictError{exitUntrusted, err} }

func main() {
	err := newApp().Run(context.Background(), os.Args)
	if err == nil {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	warn(err.Error())
	if verdict, ok := errors.AsType[verdictError](err); ok {
		os.Exit(verdict.status)
	}
	os.Exit(exitError)
}

func warn(message string) { fmt.Fprintln(os.Stderr, "sigbench:", message) }

// interruptible returns a context that Ctrl-C ends. A second Ctrl-C kills.
func interruptible(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func newApp() *cli.Command {
	app := &cli.Command{
		Name:  "sigbench",
		Usage: "benchmark and load-test signed API requests",
		Description: "Exit status: 0 passed, 1 a verdict failed, 2 wrong usage or another error, 3 no verdict can be trusted.\n\n" +
			example("sigbench run --quick"),
		Flags: []cli.Flag{&cli.StringFlag{
			Name: "sha256", Usage: "SHA-256 `BACKEND`: " + strings.Join(digest.Backends(), ", "),
			Value: digest.Backend(), Sources: cli.EnvVars("SIGBENCH_SHA256"),
		}, &cli.StringFlag{
			Name: "isa", Usage: "vector instruction `SET`: " + strings.Join(lanes.ISAs(), ", ") + "; run compares a list",
			Value: lanes.ISA(), Sources: cli.EnvVars("SIGBENCH_ISA"),
		}},
		Commands: []*cli.Command{
			runCommand(), benchCommand(), signCommand(), verifyCommand(), serveCommand(), attackCommand(), capacityCommand(),
			compareCommand(), gateCommand(), historyCommand(), reportCommand(), cpusCommand(), fleetCommand(), workerCommand(), versionCommand(),
		},
		EnableShellCompletion: true,
		ConfigureShellCompletionCommand: func(c *cli.Command) {
			c.Hidden, c.Usage, c.Description = false, "print the completion script of bash, zsh, fish or pwsh", example("source <(sigbench completion bash)")
		},
		Before:         chooseBackends,
		ExitErrHandler: func(context.Context, *cli.Command, error) {}, // main sets the status
	}
	configure(app)
	return app
}

// isas returns the distinct instruction sets that --isa lists.
func isas(c *cli.Command) (names []string) {
	for name := range strings.SplitSeq(cmp.Or(c.String("isa"), lanes.ISA()), ",") {
		if name = strings.TrimSpace(name); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// chooseBackends leaves the best of the listed instruction sets in use.
func chooseBackends(ctx context.Context, c *cli.Command) (context.Context, error) {
	names := isas(c)
	if c.Args().First() == "fleet" {
		return ctx, nil // the choice is for the workers' CPUs, not this one
	}
	if len(names) > 1 && c.Args().First() != "run" {
		return ctx, errors.New("only run takes several instruction sets in --isa")
	}
	slices.SortFunc(names, func(a, b string) int { return slices.Index(lanes.ISAs(), b) - slices.Index(lanes.ISAs(), a) })
	for _, name := range names {
		if err := lanes.SetISA(name); err != nil {
			return ctx, err
		}
	}
	return ctx, digest.SetBackend(cmp.Or(c.String("sha256"), digest.Backend()))
}

// configure gives every command the same manners.
func configure(c *cli.Command) {
	c.DisableSliceFlagSeparator = true // a header may hold a comma
	c.HideHelpCommand = len(c.Commands) == 0
	c.OnUsageError = func(_ context.Context, c *cli.Command, err error, _ bool) error {
		return fmt.Errorf("%w; see %s --help", err, c.FullName())
	}
	switch action := c.Action; {
	case action == nil:
		c.Action = func(_ context.Context, c *cli.Command) error {
			if c.Args().Present() {
				return fmt.Errorf("there is no command %q; see %s --help", c.Args().First(), c.FullName())
			}
			return errors.Join(cli.ShowSubcommandHelp(c), errors.New("name a command"))
		}
	case c.ArgsUsage == "":
		c.Action = func(ctx context.Context, c *cli.Command) error {
			if c.Args().Present() { // not quoted: it may be half of a secret with a space in it
				return fmt.Errorf("%s takes only flags; see its --help", c.FullName())
			}
			return action(ctx, c)
		}
	}
	for _, sub := range c.Commands {
		configure(sub)
	}
}

func example(lines ...string) string { return "Example:\n  " + strings.Join(lines, "\n  ") }
