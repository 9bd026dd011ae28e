// Command sigbench benchmarks and load-tests the signing of API requests.
//
// This package is flags and printing. Each command has a file, which declares its
// flags, turns them into the options of the package that does the work, and prints
// the result. A command ends by returning an error, which exit.go turns into a status.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v3"
)

func main() {
	err := newApp().Run(context.Background(), os.Args)
	if err == nil {
		return
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	warn(err.Error())
	os.Exit(exitStatus(err))
}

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
		Description: example("sigbench run --quick") +
			"Exit status: 0 passed, 1 a verdict failed, 2 wrong usage or another error, 3 no verdict can be trusted.",
		Flags: backendFlags(),
		Commands: []*cli.Command{
			runCommand(),
			benchCommand(),
			signCommand(),
			verifyCommand(),
			serveCommand(),
			attackCommand(),
			capacityCommand(),
			compareCommand(),
			gateCommand(),
			historyCommand(),
			reportCommand(),
			cpusCommand(),
			fleetCommand(),
			workerCommand(),
			versionCommand(),
		},
		EnableShellCompletion:           true,
		ConfigureShellCompletionCommand: describeCompletion,
		Before:                          chooseBackends,
		ExitErrHandler:                  func(context.Context, *cli.Command, error) {}, // main sets the status
	}
	cli.HelpPrinter = printHelp
	configure(app)
	return app
}

func describeCompletion(c *cli.Command) {
	c.Hidden = false
	c.Usage = "print the completion script of bash, zsh, fish or pwsh"
	c.Description = example("source <(sigbench completion bash)")
}

// configure gives every command the same manners.
func configure(c *cli.Command) {
	c.DisableSliceFlagSeparator = true // a header may hold a comma
	c.HideHelpCommand = len(c.Commands) == 0
	c.OnUsageError = pointToHelp
	switch {
	case c.Action == nil:
		c.Action = askForCommand
	case c.ArgsUsage == "":
		c.Action = withoutArguments(c.Action)
	}
	for _, sub := range c.Commands {
		configure(sub)
	}
}

func pointToHelp(_ context.Context, c *cli.Command, err error, _ bool) error {
	return fmt.Errorf("%w; see %s --help", err, c.FullName())
}

// askForCommand is the action of a command that only groups others.
func askForCommand(_ context.Context, c *cli.Command) error {
	if c.Args().Present() {
		return fmt.Errorf("there is no command %q; see %s --help", c.Args().First(), c.FullName())
	}
	return errors.Join(cli.ShowSubcommandHelp(c), errors.New("name a command"))
}

func withoutArguments(action cli.ActionFunc) cli.ActionFunc {
	return func(ctx context.Context, c *cli.Command) error {
		if c.Args().Present() { // not quoted: it may be half of a secret with a space in it
			return fmt.Errorf("%s takes only flags; see its --help", c.FullName())
		}
		return action(ctx, c)
	}
}
