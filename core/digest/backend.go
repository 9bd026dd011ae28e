package digest

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"sync/atomic"
)

// A backend is one implementation of SHA-256.
type backend struct {
	name      string
	newSHA256 func() resumable
}

var (
	stdlib = &backend{
		name:      "stdlib",
		newSHA256: func() resumable { return sha256.New().(resumable) },
	}
	// shaKernel is the package's own assembly, which needs no hash.Hash.
	shaKernel = &backend{name: "sha-ni"}
)

// available lists the back ends that run their own code on this CPU, fastest
// first. The standard library uses SHA instructions too, so sha256-simd is
// never ahead of it by more than a call's overhead.
var available = func() []*backend {
	var all []*backend
	if hasSHAKernel {
		all = append(all, shaKernel)
	}
	all = append(all, stdlib)
	return append(all, simdBackends()...)
}()

var current atomic.Pointer[backend]

func init() { current.Store(available[0]) }

// Backends names the SHA-256 back ends that this CPU and build can run, the
// default first.
func Backends() (names []string) {
	for _, b := range available {
		names = append(names, b.name)
	}
	return names
}

// Backend names the SHA-256 back end in use.
func Backend() string { return current.Load().name }

// SetBackend makes the whole process use one of [Backends]. It may be called
// at any time.
func SetBackend(name string) error {
	b, err := find(name)
	if err != nil {
		return err
	}
	current.Store(b)
	return nil
}

// Pin makes h use the named SHA-256 back end, whatever the rest of the process uses.
func (h *Hasher) Pin(name string) (err error) {
	h.pinned, err = find(name)
	return err
}

func find(name string) (*backend, error) {
	for _, b := range available {
		if b.name == name {
			return b, nil
		}
	}
	return nil, fmt.Errorf("the SHA-256 back end %q cannot run on this CPU and build; choose from %s",
		name, strings.Join(Backends(), ", "))
}

// longestForKernel keeps a call of the kernel, which cannot be preempted, near a
// millisecond. The standard library runs the same instructions, but in pieces.
const longestForKernel = 1 << 20

// backend returns the back end for a message of size bytes.
func (h *Hasher) backend(size int) *backend {
	b := h.pinned
	if b == nil {
		b = current.Load()
	}
	if size > longestForKernel && b == shaKernel {
		return stdlib
	}
	return b
}
