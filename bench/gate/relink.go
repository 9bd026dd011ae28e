package gate

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/sigbench/sigbench/bench/gate/internal/relink"
	"github.com/sigbench/sigbench/internal/process"
)

// A model is how the go command has linked one side of a package.
type model struct {
	link   *relink.Link // nil if that cannot be repeated
	number int64        // of the layout
}

var errNoModel = errors.New("the link cannot be repeated")

// relink makes a side's binary by calling the linker alone, once it has seen the go command
// do so. After an error, the go command has to make the binary.
func (g *gate) relink(ctx context.Context, l *layout, side int, core []int) error {
	m := l.models[side].Load()
	if m == nil {
		return g.buildModel(ctx, l, side)
	}
	if m.link == nil {
		return errNoModel
	}
	v := relink.Variation{
		Binary:  l.binaries[side],
		OldFlag: g.seedFlag(m.number),
		NewFlag: g.seedFlag(l.number),
		Shift:   g.dataShift(l.number),
	}
	config := v.Binary + ".importcfg"
	defer func() { _ = os.Remove(config) }() // it goes with the scratch folder at the latest
	cmd, err := m.link.Command(ctx, v, config)
	if err != nil {
		return err
	}
	cmd.Dir = g.trees[side].dir
	cmd.Env = slices.Concat(cmd.Environ(), l.env[side], m.link.Env)
	// On a core of its own it leaves the races on the others alone.
	if err := process.StartOn(cmd, core); err != nil {
		return err
	}
	return cmd.Wait()
}

// buildModel has the go command make a side's binary, and notes how it does.
func (g *gate) buildModel(ctx context.Context, l *layout, side int) error {
	cmd := g.trees[side].goCommand(ctx, g.buildArguments(l, side, relink.Flags...)...)
	cmd.Env = append(cmd.Env, "GOTMPDIR="+g.scratch) // where the linker's input then stays
	messages, err := cmd.CombinedOutput()
	if err != nil {
		return err
	}
	link, _ := relink.Parse(string(messages)) // without it, go makes every binary
	l.models[side].Store(&model{link: link, number: l.number})
	return nil
}
