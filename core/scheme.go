package core

import (
	"fmt"
	"strings"
)

// A Scheme is a way of signing requests. docs/schemes.md has the rules.
type Scheme uint8

// Auto lets a Verifier recognise the scheme of each request.
const Auto Scheme = 0

// Traits are what a program needs to know of a scheme to make up typical
// traffic for it, or to judge what a request will cost.
type Traits struct {
	SignsBody bool // a hash of the body is signed
	SignsForm bool // the parameters of a form body are signed
	// UnsentTime says that the signed time is not in the request, so that a
	// verifier has to search for it.
	UnsentTime bool
	// KeyLength and SecretLength are those of the credentials that the vendor issues.
	KeyLength, SecretLength int
}

// A definition is what a scheme's file registers.
type definition struct {
	name   string
	traits Traits
	// resembles rates how much a request looks like this scheme. Without it,
	// Auto never picks the scheme.
	resembles    func(*job) likeness
	newProcedure func() procedure
}

// registry is indexed by Scheme, and has nothing at Auto.
var registry = make([]definition, 1)

// register is for the init function of a scheme's file. Schemes are numbered
// without gaps, and a released number never changes.
func register(s Scheme, d definition) {
	for len(registry) <= int(s) {
		registry = append(registry, definition{})
	}
	if s == Auto || registry[s].name != "" {
		panic("core: the number of " + d.name + " is taken")
	}
	registry[s] = d
}

// Schemes lists every scheme but Auto.
func Schemes() []Scheme {
	all := make([]Scheme, 0, len(registry))
	for s := Auto + 1; s.known(); s++ {
		all = append(all, s)
	}
	return all
}

func (s Scheme) known() bool { return s != Auto && int(s) < len(registry) }

// Traits returns the zero value for Auto.
func (s Scheme) Traits() Traits {
	if !s.known() {
		return Traits{}
	}
	return registry[s].traits
}

// String returns the name that [ParseScheme] reads.
func (s Scheme) String() string {
	switch {
	case s == Auto:
		return "auto"
	case s.known():
		return registry[s].name
	}
	return fmt.Sprintf("scheme(%d)", uint8(s))
}

// ParseScheme returns the scheme with the given name, or Auto for "auto".
func ParseScheme(name string) (Scheme, error) {
	if strings.EqualFold(name, Auto.String()) {
		return Auto, nil
	}
	var names []string
	for _, s := range Schemes() {
		if strings.EqualFold(name, s.String()) {
			return s, nil
		}
		names = append(names, s.String())
	}
	return Auto, fmt.Errorf("unknown scheme %q; the schemes are %s", name, strings.Join(names, ", "))
}
