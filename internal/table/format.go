package table

import (
	"fmt"
	"math"
	"strconv"
)

// roundsToThousand is the least figure that three significant digits cannot hold.
const roundsToThousand = 999.5

// Figure writes three significant digits, or a whole number with separators.
func Figure(v float64) string {
	switch {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return "-"
	case v == 0:
		return "0"
	case math.Abs(v) < roundsToThousand:
		return threeDigits(v)
	}
	return Count(int64(math.Round(v)))
}

func threeDigits(v float64) string {
	const afterFirst = 2
	// Rounding comes first, as it may add a digit before the point: 99.96 is 100.
	scientific := strconv.FormatFloat(math.Abs(v), 'e', afterFirst, 64)
	rounded, _ := strconv.ParseFloat(scientific, 64)
	exponent := int(math.Floor(math.Log10(rounded)))
	return strconv.FormatFloat(v, 'f', afterFirst-exponent, 64)
}

// Count writes a whole number with thousands separators.
func Count[T int | int64 | uint64](n T) string {
	text := fmt.Sprint(n)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Seconds writes a time in the unit that suits it.
func Seconds(s float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if math.Abs(s) >= roundsToThousand/1000 { // of the next smaller unit
			return Figure(s) + " " + unit
		}
		s *= 1000
	}
	return Figure(s) + " ns"
}

// Millis is Seconds for a time in milliseconds.
func Millis(ms float64) string { return Seconds(ms / 1000) }

// Share writes 0 to 1 as a percentage. It never rounds to all or to nothing.
func Share(share float64) string {
	switch {
	case share == 0 || share == 1:
		return fmt.Sprintf("%.0f%%", 100*share)
	case share > 0.9999 && share < 1:
		return "99.99%"
	case share > 0 && share < 0.0001:
		return "0.01%"
	}
	return fmt.Sprintf("%.2f%%", 100*share)
}
