package chart

import (
	"math"
	"strconv"
)

// tickAt labels a value briefly, as in 0.5, 20k or 1M.
func tickAt(v float64) Tick {
	const (
		aboutThousand = 999.9 // a computed 1000 can fall just short
		digits        = 3     // drops the error of rounding, as in 3 × 0.2
	)
	scaled := v
	suffix := ""
	for _, larger := range []string{"k", "M", "G"} {
		if scaled >= aboutThousand {
			scaled /= 1000
			suffix = larger
		}
	}
	// The format g rounds to digits but may write an exponent, which f never does.
	short := strconv.FormatFloat(scaled, 'g', digits, 64)
	rounded, _ := strconv.ParseFloat(short, 64) // it has just been written
	return Tick{At: v, Label: strconv.FormatFloat(rounded, 'f', -1, 64) + suffix}
}

// logTicks covers a range with round numbers.
func logTicks(low, high float64) []Tick {
	multiples := multiplesFor(math.Log10(high / low))
	var ticks []Tick
	for decade := math.Floor(math.Log10(low)); ; decade++ {
		for _, m := range multiples {
			v := m * math.Pow(10, decade)
			if v <= low { // only the last such tick is needed
				ticks = nil
			}
			ticks = append(ticks, tickAt(v))
			if v >= high {
				return ticks
			}
		}
	}
}

// multiplesFor returns the ticks within a decade: fewer, the more decades share the axis.
func multiplesFor(decades float64) []float64 {
	const wide, middling = 3, 1.7 // where the denser choice passes about six labels
	switch {
	case decades > wide:
		return []float64{1}
	case decades > middling:
		return []float64{1, 3}
	default:
		return []float64{1, 2, 5}
	}
}

// linearTicks runs from zero to just past high.
func linearTicks(high float64) []Tick {
	if high <= 0 {
		high = 1
	}
	step := roundStep(high)
	var ticks []Tick
	for i := 0.0; (i-1)*step < high; i++ {
		ticks = append(ticks, tickAt(i*step))
	}
	return ticks
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that reaches high in a few steps.
func roundStep(high float64) float64 {
	const mostSteps = 6 // more labels would crowd the axis
	exponent := math.Floor(math.Log10(high / mostSteps))
	step := math.Pow(10, exponent)
	for _, factor := range []float64{2, 2.5, 2} { // from 1 to 2, 5 and 10
		if high/step > mostSteps {
			step *= factor
		}
	}
	return step
}
