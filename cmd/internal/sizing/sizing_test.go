package sizing

import (
	"strings"
	"testing"

	"github.com/sigbench/sigbench/loadgen/capacity"
)

func TestPlan(t *testing.T) {
	for _, c := range []struct {
		rate, headroom float64
		instances      int
	}{{200000, 0.3, 6}, {70000, 0.3, 2}, {70001, 0.3, 3}, {1, 0, 1}} {
		r := Result{Result: capacity.Result{Capacity: new(50000.0), LimitedBy: capacity.Generator}, TargetCores: 4}
		r.AddPlan(c.rate, c.headroom)
		if p := r.Plan; p.Instances != c.instances || p.Cores != 4*c.instances || !strings.Contains(strings.Join(p.Assumptions, ""), "lower bound") {
			t.Errorf("%+v: got %+v", c, p)
		}
	}
	var none Result
	if none.AddPlan(1, 0); none.Plan != nil {
		t.Error("there is a plan without a capacity")
	}
}
