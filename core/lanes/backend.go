package lanes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core/internal/isa"
)

// Pin makes h use the kernels of one of [Backends] for every batch, even where
// that is slower. It is for tests and benchmarks.
func (h *Hasher) Pin(backend string) { h.pinned = backend }

// Backends names the kernels that this CPU and build have for each algorithm,
// whatever the instruction set in use.
func Backends() (md5, sha256 []string) { return algMD5.backends(), algSHA256.backends() }

func (a *algorithm) backends() (names []string) {
	for _, k := range a.kernels {
		names = append(names, k.backend)
	}
	return slices.Compact(names)
}

// Backend names the kernels that a large batch runs on now, or "none".
func Backend() (md5, sha256 string) { return algMD5.backend(), algSHA256.backend() }

func (a *algorithm) backend() string {
	const shortMessage = 3 // blocks, as in a usual signature
	k := a.choose("", demand{messages: maxLanes, blocks: shortMessage})
	if k == nil {
		return "none"
	}
	return k.backend
}

// ISAs names the instruction sets that this CPU and build can use, the default
// first: avx512, avx2 or neon, and generic.
func ISAs() (names []string) {
	for _, s := range isa.Available {
		names = append(names, s.String())
	}
	return names
}

// ISA names the instruction set in use.
func ISA() string { return isa.Current().String() }

// SetISA limits the vector code of this package and of package core to one of
// [ISAs]. It may be called at any time.
func SetISA(name string) error {
	for _, s := range isa.Available {
		if s.String() == name {
			isa.Use(s)
			return nil
		}
	}
	return fmt.Errorf("the instruction set %q cannot run on this CPU and build; choose from %s",
		name, strings.Join(ISAs(), ", "))
}
