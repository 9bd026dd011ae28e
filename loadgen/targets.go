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
	all      []*unsigned.Target
	rotation rotation
	routes   routes
	keys     keyColumn
	// read is set for lazy targets, which are read one by one and sent once each.
	read func() (*unsigned.Target, error)
}

// A Target is a request and its part in a mix.
type Target struct {
	vegeta.Target
	// Name stands for its method and path in a summary. Several may share one.
	Name string
	// Weight is how often it is sent beside the others. Zero means 1.
	Weight float64
}

// NewTargets returns targets that are sent in rotation.
func NewTargets(targets ...vegeta.Target) (*Targets, error) {
	mix := make([]Target, len(targets))
	for i, t := range targets {
		mix[i].Target = t
	}
	return TargetsFile{}.Of(mix...)
}

// List returns the targets, or none if they are lazy.
func (t *Targets) List() []vegeta.Target {
	list := make([]vegeta.Target, len(t.all))
	for i, target := range t.all {
		list[i] = target.Target
	}
	return list
}

// Mix is List with the names and weights.
func (t *Targets) Mix() []Target {
	mix := make([]Target, len(t.all))
	for i, target := range t.all {
		mix[i] = Target{Target: target.Target, Name: target.Name, Weight: target.Weight}
	}
	return mix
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
	// Template has {{seq}}, {{uuid}}, {{unix}} and {{int:LOW:HIGH}} filled in for each
	// request, in the path, the query, the headers' values and the body.
	Template bool
	// Data, if set, fills {{data.COLUMN}} too, whatever Template says.
	Data *Data
}

func (f TargetsFile) unsigned() unsigned.File {
	return unsigned.File{
		Name:     f.Name,
		Format:   f.Format,
		Body:     f.Body,
		Header:   f.Header,
		Lazy:     f.Lazy,
		Template: f.Template || f.Data != nil,
	}
}

// Read reads targets from r. An error names the file and the line.
func (f TargetsFile) Read(r io.Reader) (*Targets, error) {
	file := f.unsigned()
	reader, err := unsigned.NewReader(r, file)
	switch {
	case err != nil:
		return nil, err
	case file.Lazy && file.Template:
		return nil, errors.New("-lazy targets cannot be templates, which are checked before the first request")
	case file.Lazy:
		return &Targets{read: reader.Next}, nil
	}
	var all []*unsigned.Target
	for {
		t, err := reader.Next()
		if errors.Is(err, unsigned.ErrNoMore) {
			return newTargets(all, f.Data)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, t)
	}
}

// Of is Read for targets that are in no file. They are never lazy.
func (f TargetsFile) Of(targets ...Target) (*Targets, error) {
	if len(targets) == 0 {
		return nil, vegeta.ErrNoTargets
	}
	file := f.unsigned()
	all := make([]*unsigned.Target, len(targets))
	for i, given := range targets {
		source := fmt.Sprint("target ", i+1)
		t, err := file.Complete(unsigned.Draft(given)).Settle(source, file.Template)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", source, err)
		}
		all[i] = t
	}
	return newTargets(all, f.Data)
}

func newTargets(all []*unsigned.Target, data *Data) (*Targets, error) {
	keys, err := data.bind(all)
	if err != nil {
		return nil, err
	}
	return &Targets{all: all, rotation: newRotation(all), routes: newRoutes(all), keys: keys}, nil
}
