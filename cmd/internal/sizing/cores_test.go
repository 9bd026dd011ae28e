package sizing

import (
	"fmt"
	"testing"
)

func TestTheTargetKeepsAWholeCoreOfAQuota(t *testing.T) {
	for quota, want := range map[float64]string{
		0:   "[0] [1 2 3]",
		0.5: "[] []",
		1.5: "[] []",
		2:   "[0] [1]",
		3.5: "[0] [1 2]",
		16:  "[0] [1 2 3]",
	} {
		if got := fmt.Sprint(fitQuota([]int{0}, []int{1, 2, 3}, quota)); got != want {
			t.Errorf("quota %v: got %s, want %s", quota, got, want)
		}
	}
}
