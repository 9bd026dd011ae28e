package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// A Processor signs or verifies streams of records. Its exported fields stand in
// for those that a record leaves out.
type Processor struct {
	Scheme core.Scheme
	// SchemeFile is the path that Scheme was read from, if any.
	SchemeFile string
	// Defaults, if set, is asked once for each Need. An error spoils the records that have it.
	Defaults func(Need) (Defaults, error)
	Allow    core.Switch
	Window   time.Duration
	Lifetime time.Duration
	Explain  bool
	Plain    bool             // verify with package plain
	Now      func() time.Time // nil for the clock
	// Body, unless it is nil, is that of a raw HTTP request. OnRefusal hears why such a one is not valid.
	Body      []byte
	OnRefusal func(lines []string)

	// Counts over all streams so far.
	Records, Refused int
	// Bad counts records that could not be used; OnBad hears of each.
	Bad   int
	OnBad func(error)

	defaults map[Need]*defaults // of the goroutine that reads
	recent   map[plain.Key]*core.Key
}

// A task is an entry with its settings worked out.
type task struct {
	entry
	request  *core.Request
	scheme   core.Scheme
	defaults *defaults
	allow    core.Switch
	clock    func() time.Time // nil for the real one

	isPasted bool
	notes    []string // on how it was read
}

// settle works out a task's settings, and its request.
func (p *Processor) settle(t *task) (err error) {
	if t.scheme, err = p.schemeNamed(t.Scheme); err != nil {
		return err
	}
	t.defaults = p.defaultsFor(Need{Scheme: t.scheme, HasSecret: t.Secret != ""})
	if t.defaults.err != nil {
		return t.defaults.err
	}
	if t.allow, err = core.ParseSwitches(t.Allow...); err != nil {
		return err
	}
	t.allow |= p.Allow
	t.clock = p.Now
	if t.Now != "" {
		if t.clock, err = stoppedClock(t.Now); err != nil {
			return err
		}
	}
	t.request, err = t.record.request()
	return err
}

// schemeNamed opens no file: a record can name only the one that p.Scheme is from.
func (p *Processor) schemeNamed(name string) (core.Scheme, error) {
	namesFile := p.SchemeFile != "" && (name == p.SchemeFile || name == filepath.Base(p.SchemeFile))
	if name == "" || namesFile || strings.EqualFold(name, p.Scheme.String()) {
		return p.Scheme, nil
	}
	scheme, err := core.ParseScheme(name)
	if err != nil {
		return scheme, fmt.Errorf("%w; for any other, give its file with --scheme", err)
	}
	return scheme, nil
}

func stoppedClock(now json.Number) (func() time.Time, error) {
	const year5138 = 1e11 // anything later is milliseconds
	seconds, err := now.Float64()
	if err != nil || seconds < 0 || seconds >= year5138 {
		return nil, errors.New("now must be in Unix seconds")
	}
	return func() time.Time { return time.Unix(int64(seconds), 0) }, nil
}
