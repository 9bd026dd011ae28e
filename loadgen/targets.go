package loadgen

import (
	"errors"
	"fmt"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// Targets are the unsigned requests of an attack.
type Targets struct {
	all []*target // taken in rotation
	// read is set for lazy targets, which are read one by one and sent once each.
	read func() (*target, error)
}

// NewTargets returns targets that are sent in rotation.
func NewTargets(targets ...vegeta.Target) (*Targets, error) {
	if len(targets) == 0 {
		return nil, vegeta.ErrNoTargets
	}
	all := make([]*target, len(targets))
	for i, t := range targets {
		var err error
		if all[i], err = newTarget(t, fmt.Sprint("target ", i+1)); err != nil {
			return nil, fmt.Errorf("target %d: %w", i+1, err)
		}
	}
	return &Targets{all: all}, nil
}

// List returns the targets, or none if they are lazy.
func (t *Targets) List() []vegeta.Target {
	list := make([]vegeta.Target, len(t.all))
	for i, target := range t.all {
		list[i] = target.Target
	}
	return list
}

func (t *Targets) lazy() bool { return t.read != nil }

var errNoMoreTargets = errors.New("no more targets")
