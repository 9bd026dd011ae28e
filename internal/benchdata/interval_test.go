package benchdata

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTrimmedMeanCoversAsOftenAsItSays(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{8, 24} {
		missed := 0
		for range 2000 {
			values := make([]float64, n)
			for i := range values {
				values[i] = rng.NormFloat64()
				if rng.IntN(20) == 0 {
					values[i] *= 30
				}
			}
			if mean, half := TrimmedMean(values, 0.05); math.Abs(mean) > half {
				missed++
			}
		}
		if missed < 50 || missed > 140 {
			t.Errorf("n=%d: %d of 2,000 intervals miss, want about 100", n, missed)
		}
	}
}

func TestRatioCoversAsOftenAsItSays(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	missed := 0
	for range 2000 {
		var a, b []float64
		for range 6 {
			a = append(a, 3*math.Exp(rng.NormFloat64()))
			b = append(b, math.Exp(rng.NormFloat64()))
		}
		if _, low, high, _ := Ratio(a, b); low > 3 || high < 3 {
			missed++
		}
	}
	_, _, _, bounded := Ratio([]float64{1, 2, 3}, []float64{1, 2, 3})
	if missed < 40 || missed > 120 || bounded {
		t.Errorf("%d of 2,000 intervals miss; three samples give one: %v", missed, bounded)
	}
}
