package loadgen

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// Targets are the unsigned requests of an attack.
type Targets struct {
	all []*unsigned.Target // taken in rotation
	// read is set for lazy targets, which are read one by one and sent once each.
	read func() (*unsigned.Target, error)
}

// NewTargets returns targets that are sent in rotation.
func NewTargets(targets ...vegeta.Target) (*Targets, error) {
	if len(targets) == 0 {
		return nil, vegeta.ErrNoTargets
	}
	all := make([]*unsigned.Target, len(targets))
	for i, raw := range targets {
		source := fmt.Sprint("target ", i+1)
		t, err := unsigned.NewTarget(raw, source)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", source, err)
		}
		all[i] = t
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

// shareOneEndpoint reports whether all requests are known to go to the same place.
func (t *Targets) shareOneEndpoint() bool {
	differs := func(other *unsigned.Target) bool { return other.Endpoint != t.all[0].Endpoint }
	return !t.lazy() && !slices.ContainsFunc(t.all, differs)
}

// A TargetsFile says how to read targets in one of vegeta's formats.
type TargetsFile struct {
	// Name is the file's path, for messages and to find @body files beside it.
	Name   string
	Format string      // "http", the default, or "json"
	Body   []byte      // for targets without one
	Header http.Header // added to every target
	// Lazy reads each target when it is needed and sends it once. Such Targets
	// serve one attack.
	Lazy bool
}

// Read reads targets from r. An error names the file and the line.
func (f TargetsFile) Read(r io.Reader) (*Targets, error) {
	reader, err := unsigned.NewReader(r, unsigned.File(f))
	if err != nil {
		return nil, err
	}
	if f.Lazy {
		return &Targets{read: reader.Next}, nil
	}
	targets := new(Targets)
	for {
		t, err := reader.Next()
		if errors.Is(err, unsigned.ErrNoMore) {
			return targets, nil
		}
		if err != nil {
			return nil, err
		}
		targets.all = append(targets.all, t)
	}
}
