package machine

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// A host is a view of Linux's /proc and /sys. Elsewhere it knows nothing.
type host struct{ fs.FS }

func (h host) read(name string) string {
	data, _ := fs.ReadFile(h, name) // what is not there is not known
	return strings.TrimSpace(string(data))
}

func (h host) governor() string {
	return h.read("sys/devices/system/cpu/cpu0/cpufreq/scaling_governor")
}

// quota returns the cores that the tightest cgroup allows, or zero for no limit.
func (h host) quota() (cores float64) {
	tighten := func(text string) {
		var allowed, period float64
		if _, err := fmt.Sscan(text, &allowed, &period); err == nil && allowed > 0 && period > 0 {
			cores = min(cmp.Or(cores, allowed/period), allowed/period)
		}
	}
	for line := range strings.Lines(h.read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			if v1 := path.Join("sys/fs/cgroup/cpu", dir); strings.Contains(","+fields[1]+",", ",cpu,") {
				tighten(h.read(v1+"/cpu.cfs_quota_us") + " " + h.read(v1+"/cpu.cfs_period_us"))
			} else if fields[1] == "" {
				tighten(h.read(path.Join("sys/fs/cgroup", dir, "cpu.max")))
			}
			if dir == "/" {
				break
			}
		}
	}
	return cores
}

var (
	armCore = regexp.MustCompile(`(?s)CPU implementer\s*: (\w+).*?CPU part\s*: (\w+)`)
	// Arm's own cores, by part number.
	armNames = map[string]string{
		"0xd03": "Cortex-A53", "0xd08": "Cortex-A72", "0xd0b": "Cortex-A76",
		"0xd0c": "Neoverse N1", "0xd49": "Neoverse N2", "0xd40": "Neoverse V1", "0xd4f": "Neoverse V2",
	}
)

// armCPU names a CPU that has no brand string.
func (h host) armCPU() (name, model string) {
	m := armCore.FindStringSubmatch(h.read("proc/cpuinfo"))
	if m == nil {
		return "", ""
	}
	model = fmt.Sprintf("implementer %s part %s", m[1], m[2])
	if name := armNames[m[2]]; name != "" && m[1] == "0x41" {
		return "Arm " + name, model
	}
	return "arm64 " + model, model
}

var virtualBoard = regexp.MustCompile(`(?i)qemu|kvm|vmware|virtual|xen|amazon ec2|google compute|parallels`)

// hypervisor is for CPUs that do not say so themselves.
func (h host) hypervisor() string {
	board := h.read("sys/class/dmi/id/sys_vendor") + " " + h.read("sys/class/dmi/id/product_name")
	if strings.Contains(board, ".metal") {
		return ""
	}
	return cmp.Or(h.read("sys/hypervisor/type"), virtualBoard.FindString(board))
}
