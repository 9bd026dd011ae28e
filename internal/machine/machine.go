// Package machine describes the computer and the build that made a measurement.
//
// Figures from two machines must not be mixed, so every stored result carries a
// [Machine]. It includes what a CPU's name hides: a container's quota, a hypervisor,
// an emulator and the hashing code in use. What the system does not tell stays empty.
package machine

import (
	"cmp"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/lanes"
	"github.com/sigbench/sigbench/internal/process"
)

// A Machine is what explains a difference between two measurements.
type Machine struct {
	OS         string   `json:"os"`
	Arch       string   `json:"arch"`
	CPU        string   `json:"cpu"`
	CPUModel   string   `json:"cpu_model,omitempty"` // a cloud's brand string may hide the generation
	Features   []string `json:"features"`
	Cores      int      `json:"cores"`
	CPUQuota   float64  `json:"cpu_quota,omitempty"` // cores that a container allows
	Hypervisor string   `json:"hypervisor,omitempty"`
	Governor   string   `json:"governor,omitempty"`
	Emulator   string   `json:"emulator,omitempty"`
	Backends   Backends `json:"backends"`
	// OnlineCores counts the machine's, where Cores counts those that the process may run on.
	OnlineCores int `json:"online_cores,omitempty"`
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
	b := Backends{SHA256: digest.Backend(), MD5: digest.MD5Backend(), ISA: lanes.ISA()}
	b.MD5Lanes, b.SHA256Lanes = lanes.Backend()
	return b
}

func (b Backends) String() string {
	return fmt.Sprintf("sha256 %s (lanes: %s), md5 %s (lanes: %s)",
		b.SHA256, b.SHA256Lanes, b.MD5, b.MD5Lanes)
}

// Describe returns this machine.
func Describe() Machine {
	h := thisHost()
	cpu := &cpuid.CPU
	m := Machine{
		OS:          runtime.GOOS,
		Arch:        runtime.GOARCH,
		CPU:         strings.TrimSpace(cpu.BrandName),
		Features:    cpu.FeatureSet(),
		Cores:       runtime.NumCPU(),
		OnlineCores: h.onlineCores(),
		CPUQuota:    h.quota(),
		Governor:    h.governor(),
		Hypervisor:  h.hypervisor(),
		Backends:    CurrentBackends(),
	}
	slices.Sort(m.Features)
	if runtime.GOARCH == "amd64" {
		m.CPUModel = fmt.Sprintf("family %d model %d", cpu.Family, cpu.Model)
	} else {
		name, model := h.armCPU()
		m.CPU = cmp.Or(name, m.CPU, "unknown "+runtime.GOARCH)
		m.CPUModel = model
	}
	if cpu.VM() {
		vendor := strings.Trim(cpu.HypervisorVendorString, "\x00 ")
		m.Hypervisor = cmp.Or(vendor, m.Hypervisor, "unknown")
	}
	if emulator := process.Emulator(); emulator != "" {
		m.Emulator = filepath.Base(emulator)
	} else if strings.HasPrefix(m.Hypervisor, "TCG") {
		m.Emulator = "QEMU TCG"
	}
	return m
}

// Name tells this machine from those that would give other figures.
func (m Machine) Name() string {
	parts := []string{m.CPU, m.CPUModel, m.OS + "/" + m.Arch, fmt.Sprint(m.Cores, " cores"), m.Emulator}
	if m.CPUQuota > 0 {
		parts = append(parts, fmt.Sprintf("quota %.3g", m.CPUQuota))
	}
	parts = slices.DeleteFunc(parts, func(s string) bool { return s == "" })
	return strings.Join(parts, ", ")
}

// BenchmarkHeader returns the configuration lines of a Go benchmark file.
func (m Machine) BenchmarkHeader() string {
	const pkg = "github.com/sigbench/sigbench/bench"
	return fmt.Sprintf("goos: %s\ngoarch: %s\npkg: %s\ncpu: %s\nbackends: %v\n",
		m.OS, m.Arch, pkg, m.CPU, m.Backends)
}
