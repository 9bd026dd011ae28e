package sizing

import (
	"strings"
	"testing"

	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

func TestPlan(t *testing.T) {
	for _, c := range []struct {
		rate, headroom float64
		instances      int
	}{
		{200000, 0.3, 6},
		{70000, 0.3, 2},
		{70001, 0.3, 3},
		{1, 0, 1},
	} {
		found := capacity.Result{Summary: new(loadgen.Summary), Capacity: new(50000.0), LimitedBy: capacity.Generator}
		r := Result{Result: found, TargetCores: 4}
		r.AddPlan(c.rate, c.headroom)
		p := r.Plan
		assumptions := strings.Join(p.Assumptions, "")
		if p.Instances != c.instances || p.Cores != 4*c.instances || !strings.Contains(assumptions, "lower bound") {
			t.Errorf("%+v: got %+v", c, p)
		}
	}
	var none Result
	none.AddPlan(1, 0)
	if none.Plan != nil {
		t.Error("there is a plan without a capacity")
	}
}

func TestAPlanByCPUTime(t *testing.T) {
	summary := &loadgen.Summary{Counts: loadgen.Counts{Requests: 110_000, Unsent: 10_000}, TargetCPUSeconds: new(5.0)}
	for targetCores, want := range map[int]int{0: 15, 4: 24} {
		r := Result{Result: capacity.Result{Summary: summary, Capacity: new(50000.0)}, TargetCores: targetCores}
		r.AddPlan(200_000, 0.3) // 50 µs each make ten cores, which is 70 % of 14.3
		if r.Plan.CPUCores != 15 || r.Plan.Cores != want {
			t.Errorf("with %d cores: %+v", targetCores, r.Plan)
		}
	}
}
