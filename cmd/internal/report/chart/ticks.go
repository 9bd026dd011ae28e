package chart

import (
	"math"
	"strconv"
)

func tickAt(v float64) Tick {
	scaled, suffix := v, ""
	for _, larger := range []string{"k", "M", "G"} {
		if scaled >= 999.9 {
			scaled, suffix = scaled/1000, larger
		}
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(scaled, 'g', 3, 64), 64)
	return Tick{v, strconv.FormatFloat(rounded, 'f', -1, 64) + suffix}
}

// logTicks covers a range with round numbers, fewer to a decade the wider it is.
func logTicks(low, high float64) (ticks []Tick) {
	multiples := []float64{1, 2, 5}
	if decades := math.Log10(high / low); decades > 3 {
		multiples = []float64{1}
	} else if decades > 1.7 {
		multiples = []float64{1, 3}
	}
	for decade := math.Floor(math.Log10(low)); ; decade++ {
		for _, m := range multiples {
			v := m * math.Pow(10, decade)
			if v <= low {
				ticks = nil
			}
			if ticks = append(ticks, tickAt(v)); v >= high {
				return ticks
			}
		}
	}
}

// linearTicks runs from zero to just past high.
func linearTicks(high float64) (ticks []Tick) {
	if high <= 0 {
		high = 1
	}
	step := math.Pow(10, math.Floor(math.Log10(high/6)))
	for _, factor := range []float64{2, 2.5, 2} {
		if high/step > 6 {
			step *= factor
		}
	}
	for i := 0.0; (i-1)*step < high; i++ {
		ticks = append(ticks, tickAt(i*step))
	}
	return ticks
}
