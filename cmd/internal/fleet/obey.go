package fleet

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"

	"github.com/sigbench/sigbench/cmd/internal/runner"
	"github.com/sigbench/sigbench/core/lanes"
)

// obey carries out an order in JSON, and prints its result. A failure of the work
// goes into that result; obey returns only its own.
func (w *worker) obey(ctx context.Context, text string) error {
	var o Order
	if json.Unmarshal([]byte(text), &o) != nil {
		return errors.New("the order is not understood; are worker and coordinator the same release?")
	}
	var r result
	var err error
	if o.Run {
		r, err = runSuite(ctx, o)
	} else {
		r, err = w.attack(ctx, o)
	}
	if err != nil {
		r.Error = err.Error()
	}
	r.Node = nodeName()
	return w.printResult(o.Step, r)
}

// nodeName prefers the scheduler's name for this machine, as a pod's host name is the pod's.
func nodeName() string {
	host, _ := os.Hostname() // a result can do without
	return cmp.Or(os.Getenv(nodeVariable), os.Getenv("SLURMD_NODENAME"), host)
}

func (w *worker) attack(ctx context.Context, o Order) (result, error) {
	a, err := w.brief.attack(o, w.index)
	if err != nil {
		return result{}, err
	}
	summary, err := a.Run(ctx)
	return result{Summary: summary}, err
}

// runSuite returns the files of a run, even of one that failed on the way.
func runSuite(ctx context.Context, o Order) (result, error) {
	ctx, cancel := context.WithTimeout(ctx, longestRun)
	defer cancel()
	// Nodes differ, so each compares those of the instruction sets that it has.
	isas := slices.DeleteFunc(o.ISAs, func(name string) bool { return !slices.Contains(lanes.ISAs(), name) })
	useBestISA(isas)
	dir, err := os.MkdirTemp("", "sigbench-")
	if err != nil {
		return result{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	run, errRun := runner.Run(ctx, runner.Options{
		Quick:    o.Quick,
		ISAs:     isas,
		Out:      dir,
		Progress: func(string) {},
	})
	wrong := run != nil && runner.Check(run) != nil
	files, errRead := readFolder(dir)
	return result{Files: files, Wrong: wrong}, cmp.Or(errRun, errRead)
}

// useBestISA switches to the best of the wanted instruction sets, if there is any.
func useBestISA(wanted []string) {
	for _, name := range lanes.ISAs() { // best first
		if slices.Contains(wanted, name) {
			_ = lanes.SetISA(name) // it cannot refuse one that it lists
			return
		}
	}
}
