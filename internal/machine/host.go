package machine

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
)

// A host is a view of Linux's /proc and /sys. Elsewhere it knows nothing.
type host struct{ fs.FS }

func thisHost() host { return host{os.DirFS("/")} }

func (h host) read(name string) string {
	data, _ := fs.ReadFile(h, name) // what is not there is not known
	return strings.TrimSpace(string(data))
}

func (h host) governor() string {
	return h.read("sys/devices/system/cpu/cpu0/cpufreq/scaling_governor")
}

// armLimited is the implementer's number of Arm itself.
const armLimited = "0x41"

var (
	armCore = regexp.MustCompile(`(?s)CPU implementer\s*: (\w+).*?CPU part\s*: (\w+)`)
	// Arm's own cores, by part number.
	armNames = map[string]string{
		"0xd03": "Cortex-A53",
		"0xd08": "Cortex-A72",
		"0xd0b": "Cortex-A76",
		"0xd0c": "Neoverse N1",
		"0xd49": "Neoverse N2",
		"0xd40": "Neoverse V1",
		"0xd4f": "Neoverse V2",
	}
)

// armCPU names a CPU that has no brand string.
func (h host) armCPU() (name, model string) {
	m := armCore.FindStringSubmatch(h.read("proc/cpuinfo"))
	if m == nil {
		return "", ""
	}
	implementer, part := m[1], m[2]
	model = fmt.Sprintf("implementer %s part %s", implementer, part)
	if name := armNames[part]; name != "" && implementer == armLimited {
		return "Arm " + name, model
	}
	return "arm64 " + model, model
}

var virtualBoard = regexp.MustCompile(`(?i)qemu|kvm|vmware|virtual|xen|amazon ec2|google compute|parallels`)

// hypervisor is for CPUs that do not say so themselves.
func (h host) hypervisor() string {
	board := h.read("sys/class/dmi/id/sys_vendor") + " " + h.read("sys/class/dmi/id/product_name")
	if strings.Contains(board, ".metal") { // EC2's name for a whole machine
		return ""
	}
	return cmp.Or(h.read("sys/hypervisor/type"), virtualBoard.FindString(board))
}
