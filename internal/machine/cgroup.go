package machine

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// quota returns the cores that the tightest cgroup allows, or zero for no limit.
func (h host) quota() (cores float64) {
	for line := range strings.Lines(h.read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		controllers, group := fields[1], fields[2]
		for _, dir := range withAncestors(group) {
			limit := h.groupQuota(controllers, dir)
			if limit > 0 && (cores == 0 || limit < cores) {
				cores = limit
			}
		}
	}
	return cores
}

// withAncestors returns a cgroup and all above it, whose limits hold for it too.
func withAncestors(group string) (dirs []string) {
	for dir := path.Clean("/" + group); dir != "/"; dir = path.Dir(dir) {
		dirs = append(dirs, dir)
	}
	return append(dirs, "/")
}

// groupQuota is quota for one cgroup. Version 1 lists its controllers, and version 2 none.
func (h host) groupQuota(controllers, dir string) float64 {
	var text string
	switch {
	case controllers == "":
		text = h.read(path.Join("sys/fs/cgroup", dir, "cpu.max"))
	case slices.Contains(strings.Split(controllers, ","), "cpu"):
		dir = path.Join("sys/fs/cgroup/cpu", dir)
		text = h.read(dir+"/cpu.cfs_quota_us") + " " + h.read(dir+"/cpu.cfs_period_us")
	}
	var allowed, period float64
	_, err := fmt.Sscan(text, &allowed, &period)
	if err != nil || allowed <= 0 || period <= 0 { // no limit is written as max or -1
		return 0
	}
	return allowed / period
}
