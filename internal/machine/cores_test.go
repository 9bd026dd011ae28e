package machine

import "testing"

func TestUsableCores(t *testing.T) {
	for _, c := range []struct {
		Machine
		usable      float64
		confinement string
	}{
		{Machine{Cores: 2, OnlineCores: 2}, 2, ""},
		{Machine{Cores: 2}, 2, ""},
		{Machine{Cores: 2, CPUQuota: 8}, 2, ""},
		{Machine{Cores: 2, CPUQuota: 1.5}, 1.5, "a CPU quota of 1.5 of the machine's 2 cores"},
		{Machine{Cores: 1, OnlineCores: 64}, 1, "1 of the machine's 64 cores"},
	} {
		if c.UsableCores() != c.usable || c.Confinement() != c.confinement {
			t.Errorf("%+v: got %v and %q", c, c.UsableCores(), c.Confinement())
		}
	}
}

func TestOnlineCores(t *testing.T) {
	for list, want := range map[string]int{"": 0, "0\n": 1, "0-63\n": 64, "0-3,8,10-11\n": 7} {
		if got := hostWith("sys/devices/system/cpu/online", list).onlineCores(); got != want {
			t.Errorf("%q: got %d, want %d", list, got, want)
		}
	}
}
