// Package targetcpu reads how much CPU time somebody else's server takes under a load.
//
// That time, divided by the requests, sizes a gateway even where the generator is too
// weak to find its limit. It is all that the server took meanwhile, for whatever reason.
package targetcpu

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sigbench/sigbench/loadgen"
)

// A Clock returns the CPU seconds that a server has used since some fixed time.
type Clock func(context.Context) (float64, error)

// A Meter puts a Clock's time into summaries. Without a Clock it only runs the load.
type Meter struct {
	Clock Clock
	// Warn hears why a summary has no figure. The load's own results still count then.
	Warn func(string)
}

// Around runs a load, and reads the clock before and after.
func (m Meter) Around(ctx context.Context, load func() (*loadgen.Summary, error)) (*loadgen.Summary, error) {
	if m.Clock == nil {
		return load()
	}
	ctx = context.WithoutCancel(ctx) // an attack that is interrupted still reports
	before, errBefore := m.Clock(ctx)
	s, err := load()
	if s == nil {
		return nil, err
	}
	after, errAfter := m.Clock(ctx)
	if problem := cmp.Or(errBefore, errAfter, checkRise(before, after)); problem != nil {
		m.Warn(fmt.Sprint("the target's CPU time is not known: ", problem))
		return s, err
	}
	s.TargetCPUSeconds = new(after - before)
	return s, err
}

func checkRise(before, after float64) error {
	switch {
	case after < before:
		return errors.New("it has gone down, so the target or a part of it has restarted")
	case after == before:
		return errors.New("it has not moved; the load was too short, or went to another process")
	}
	return nil
}
