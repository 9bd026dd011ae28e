package fleet

import (
	"errors"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/cmd/internal/dialing"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/loadgen"
)

// A Brief is what workers need to know about an attack. Targets and headers can
// hold credentials as well as keys can, so all of it is treated as secret.
type Brief struct {
	Name                string
	Targets             []vegeta.Target
	Scheme              string   // or tooNew, if there is Signing
	Signing             *signing `json:",omitempty"`
	Traffic             *traffic `json:",omitempty"`
	Keys                credential.Set
	Allow               core.Switch
	Invalid             float64
	Engine              loadgen.Engine
	Workers, MaxWorkers int
	Timeout             time.Duration
	Client              loadgen.Client
	Dialing             dialing.Settings
}

// NewBrief describes a, whose targets' file, keys and dialing are given as they were read.
func NewBrief(a *loadgen.Attack, file loadgen.TargetsFile, keys credential.Set, d dialing.Settings) *Brief {
	b := &Brief{
		Name:       a.Name,
		Targets:    a.Targets.List(),
		Traffic:    trafficOf(a, file),
		Keys:       keys,
		Allow:      a.Allow,
		Invalid:    a.Invalid,
		Engine:     a.Engine,
		Workers:    a.Workers,
		MaxWorkers: a.MaxWorkers,
		Timeout:    a.Timeout,
		Client:     a.Client,
		Dialing:    d,
	}
	b.setSigning(a)
	b.Client.MaxBody = 0 // workers send back summaries, which hold no bodies
	return b
}

// attack returns the share of an order that falls to the worker of an index.
func (b *Brief) attack(o Order, index int) (*loadgen.Attack, error) {
	if o.Duration <= 0 {
		return nil, errors.New("an order needs a duration")
	}
	a := &loadgen.Attack{
		Name:       b.Name,
		Keys:       b.Keys.Prepared(),
		Allow:      b.Allow,
		Invalid:    b.Invalid,
		Engine:     b.Engine,
		Workers:    b.Workers,
		MaxWorkers: b.MaxWorkers,
		Timeout:    b.Timeout,
		Client:     b.Client,
		Pacer:      vegeta.Rate{Freq: o.Freq, Per: o.Per},
		Duration:   o.Duration,
		StartAt:    o.StartAt,
		FirstSeq:   o.FirstSeq,
		Shard:      loadgen.Shard{Index: index, Count: o.Workers},
	}
	errSigning := b.applySigning(a)
	errTargets := b.applyTraffic(a)
	errDialing := b.Dialing.Apply(&a.Client)
	return a, errors.Join(errSigning, errTargets, errDialing)
}
