package fleet

import (
	"reflect"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen"
)

// A signing is the part of a Brief that release 1 does not know.
type signing struct {
	Scheme   string
	Source   string // the text of a scheme file
	Settings core.Settings
	Lifetime time.Duration
}

// tooNew stands in for the scheme's name in a Brief with a signing or a traffic. A worker of
// release 1 skips the fields that it does not know, but it refuses, and quotes, an
// unknown scheme.
const tooNew = "(this attack needs a newer sigbench on the worker)"

func (b *Brief) setSigning(a *loadgen.Attack) {
	s := signing{Source: a.Scheme.Source(), Lifetime: a.Lifetime}
	if a.Settings != nil {
		s.Settings = *a.Settings
	}
	if reflect.ValueOf(s).IsZero() && b.Traffic == nil { // release 1 will do
		b.Scheme = a.Scheme.String()
		return
	}
	s.Scheme = a.Scheme.String()
	b.Scheme = tooNew
	b.Signing = &s
}

func (b *Brief) applySigning(a *loadgen.Attack) (err error) {
	if b.Signing == nil {
		a.Scheme, err = core.ParseScheme(b.Scheme)
		return err
	}
	a.Settings = &b.Signing.Settings
	a.Lifetime = b.Signing.Lifetime
	a.Scheme, err = b.Signing.scheme()
	return err
}

func (s *signing) scheme() (core.Scheme, error) {
	if s.Source == "" {
		return core.ParseScheme(s.Scheme)
	}
	return core.LoadScheme("the file of "+s.Scheme, []byte(s.Source))
}
