package machine

import (
	"testing"
	"testing/fstest"
)

func hostWith(namesAndTexts ...string) host {
	files := fstest.MapFS{}
	for i := 0; i < len(namesAndTexts); i += 2 {
		files[namesAndTexts[i]] = &fstest.MapFile{Data: []byte(namesAndTexts[i+1])}
	}
	return host{files}
}

func TestQuota(t *testing.T) {
	for want, h := range map[float64]host{
		0: hostWith("proc/self/cgroup", "0::/\n", "sys/fs/cgroup/cpu.max", "max 100000\n"),
		1.5: hostWith(
			"proc/self/cgroup", "0::/pod/box\n",
			"sys/fs/cgroup/pod/box/cpu.max", "400000 100000",
			"sys/fs/cgroup/pod/cpu.max", "150000 100000",
		),
		0.5: hostWith(
			"proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/docker/x\n",
			"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000",
			"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000",
		),
	} {
		if got := h.quota(); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestArmCPU(t *testing.T) {
	const graviton3 = "processor\t: 0\nCPU implementer\t: 0x41\nCPU variant\t: 0x1\nCPU part\t: 0xd40\n"
	for want, info := range map[string]string{
		"Arm Neoverse V1":                   graviton3,
		"arm64 implementer 0xc0 part 0xd40": "CPU implementer\t: 0xc0\nCPU part\t: 0xd40\n",
		"":                                  "model name\t: Z80\n",
	} {
		if got, _ := hostWith("proc/cpuinfo", info).armCPU(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
