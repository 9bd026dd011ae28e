package digest

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"sync/atomic"
)

// A backend is one implementation of SHA-256.
type backend struct {
	name string
	new  func() resumable
}

var stdlib = &backend{"stdlib", func() resumable { return sha256.New().(resumable) }}

// available lists the back ends that run their own code on this CPU, the
// default first.
var available = detect()

var current atomic.Pointer[backend]

func init() { current.Store(available[0]) }

// Backends names the SHA-256 back ends that this CPU and build can run, the
// default first.
func Backends() []string {
	names := make([]string, len(available))
	for i, b := range available {
		names[i] = b.name
	}
	return names
}

// Backend names the SHA-256 back end in use.
func Backend() string { return current.Load().name }

// SetBackend makes the whole process use one of [Backends]. It may be called
// at any time.
func SetBackend(name string) error {
	b, err := find(name)
	if err == nil {
		current.Store(b)
	}
	return err
}

func find(name string) (*backend, error) {
	for _, b := range available {
		if b.name == name {
			return b, nil
		}
	}
	return nil, fmt.Errorf("SHA-256 back end %q cannot run on this CPU and build; choose from %s",
		name, strings.Join(Backends(), ", "))
}
