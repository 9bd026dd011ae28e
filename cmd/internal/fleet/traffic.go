package fleet

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/sigbench/sigbench/loadgen"
)

// A traffic is the part of a Brief that says more than "these targets in turn, at one rate".
// Release 1 does not know it.
type traffic struct {
	Shares   []share // of each target, if any has one
	Template bool
	Data     *loadgen.Data
	Stages   loadgen.Stages // in place of the order's rate
	Requests uint64
	Expect   loadgen.Expectation
}

type share struct {
	Name   string  `json:",omitempty"`
	Weight float64 `json:",omitempty"`
}

// trafficOf returns nil if release 1 would do. The file is that of a's targets.
func trafficOf(a *loadgen.Attack, file loadgen.TargetsFile) *traffic {
	t := &traffic{Template: file.Template, Data: file.Data, Requests: a.Requests, Expect: a.Expect}
	t.Stages, _ = a.Pacer.(loadgen.Stages)
	for _, target := range a.Targets.Mix() {
		t.Shares = append(t.Shares, share{Name: target.Name, Weight: target.Weight})
	}
	if !slices.ContainsFunc(t.Shares, func(s share) bool { return s != share{} }) {
		t.Shares = nil
	}
	if reflect.ValueOf(*t).IsZero() {
		return nil
	}
	return t
}

// applyTraffic also gives a its targets.
func (b *Brief) applyTraffic(a *loadgen.Attack) (err error) {
	t := cmp.Or(b.Traffic, new(traffic))
	mix := make([]loadgen.Target, len(b.Targets))
	for i := range mix {
		mix[i].Target = b.Targets[i]
		if i < len(t.Shares) {
			mix[i].Name = t.Shares[i].Name
			mix[i].Weight = t.Shares[i].Weight
		}
	}
	a.Requests = t.Requests
	a.Expect = t.Expect
	if t.Stages != nil {
		a.Pacer = t.Stages
	}
	a.Targets, err = loadgen.TargetsFile{Template: t.Template, Data: t.Data}.Of(mix...)
	return err
}
