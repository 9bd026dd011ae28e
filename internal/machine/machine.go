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
	"github.com/sigbench/sigbench/core/lanes"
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
	// The vector instruction set, and the kernels that large batches run on.
	ISA         string `json:"isa"`
	SHA256Lanes string `json:"sha256_lanes"`
	MD5Lanes    string `json:"md5_lanes"`
}

// CurrentBackends returns the back ends that this process uses now.
func CurrentBackends() Backends {
	b := Backends{SHA256: digest.Backend(), MD5: "stdlib", ISA: lanes.ISA()}
	b.MD5Lanes, b.SHA256Lanes = lanes.Backend()
	return b
}

func (b Backends) String() string {
	return fmt.Sprintf("sha256 %s (lanes: %s), md5 %s (lanes: %s)", b.SHA256, b.SHA256Lanes, b.MD5, b.MD5Lanes)
}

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
