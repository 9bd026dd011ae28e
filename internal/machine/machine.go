// Package machine describes the computer and the build that made a measurement.
package machine

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/digest"
)

// A Machine is what explains a difference between two measurements.
type Machine struct {
	OS       string   `json:"os"`
	Arch     string   `json:"arch"`
	CPU      string   `json:"cpu"`
	Features []string `json:"features"`
	Cores    int      `json:"cores"`
	Backends Backends `json:"backends"`
}

// Backends name the hashing code in use.
type Backends struct {
	SHA256 string `json:"sha256"`
	MD5    string `json:"md5"`
}

// CurrentBackends returns the back ends that this process uses now.
func CurrentBackends() Backends {
	return Backends{SHA256: digest.Backend(), MD5: "stdlib"}
}

func (b Backends) String() string { return fmt.Sprintf("sha256 %s, md5 %s", b.SHA256, b.MD5) }

// Describe returns this machine.
func Describe() Machine {
	features := cpuid.CPU.FeatureSet()
	slices.Sort(features)
	return Machine{
		OS: runtime.GOOS, Arch: runtime.GOARCH,
		CPU:      cmp.Or(strings.TrimSpace(cpuid.CPU.BrandName), "unknown "+runtime.GOARCH),
		Features: features,
		Cores:    runtime.NumCPU(),
		Backends: CurrentBackends(),
	}
}

// BenchmarkHeader returns the configuration lines of a Go benchmark file.
func (m Machine) BenchmarkHeader() string {
	return fmt.Sprintf("goos: %s\ngoarch: %s\npkg: github.com/sigbench/sigbench/bench\ncpu: %s\nbackends: %v\n",
		m.OS, m.Arch, m.CPU, m.Backends)
}
