package machine

import (
	"fmt"
	"runtime"
	"strings"
)

// Quota returns the cores' worth of CPU time that this process's container allows,
// or zero for no limit.
func Quota() float64 { return thisHost().quota() }

// UsableCores returns the CPU seconds that this process can use in a second. That can
// be less than GOMAXPROCS, which rounds a quota up, and to at least 2.
func UsableCores() float64 { return withinQuota(runtime.GOMAXPROCS(0), Quota()) }

func withinQuota(cores int, quota float64) float64 {
	if quota > 0 {
		return min(float64(cores), quota)
	}
	return float64(cores)
}

// UsableCores returns the CPU seconds that the measurement could use in a second.
func (m Machine) UsableCores() float64 { return withinQuota(m.Cores, m.CPUQuota) }

// Confinement says how a measurement was kept to a part of its machine, or is empty.
func (m Machine) Confinement() string {
	all := max(m.Cores, m.OnlineCores)
	switch {
	case m.UsableCores() < float64(m.Cores):
		return fmt.Sprintf("a CPU quota of %.3g of the machine's %d cores", m.CPUQuota, all)
	case m.Cores < all:
		return fmt.Sprintf("%d of the machine's %d cores", m.Cores, all)
	}
	return ""
}

// onlineCores counts a list such as 0-3,8, and returns zero if there is none.
func (h host) onlineCores() (count int) {
	for span := range strings.SplitSeq(h.read("sys/devices/system/cpu/online"), ",") {
		var first, last int
		switch numbers, _ := fmt.Sscanf(span, "%d-%d", &first, &last); numbers {
		case 1:
			count++
		case 2:
			count += last - first + 1
		}
	}
	return count
}
