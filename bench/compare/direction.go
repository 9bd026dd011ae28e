package compare

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
)

// The directions of a unit, as factors that turn a rise into a gain.
const (
	lowerIsBetter    = -1
	unknownDirection = 0
	higherIsBetter   = 1
)

// direction asks the files and benchstat's own rules first.
func direction(units benchfmt.UnitMetadataMap, unit string) int {
	return cmp.Or(units.GetBetter(unit), directionByName(unit))
}

// directionByName reads a unit such as p99-ns/op as a label, a measure and what that is per.
func directionByName(unit string) int {
	measure, per, _ := strings.Cut(unit, "/")
	measure = measure[strings.LastIndexAny(measure, "-_")+1:]
	isTime := slices.Contains([]string{"sec", "ns", "us", "µs", "ms"}, measure)
	isRate := per == "s" || per == "sec"
	switch {
	case isTime && isRate: // a share of the time, spent well or badly
		return unknownDirection
	case isRate:
		return higherIsBetter
	case isTime || measure == "B":
		return lowerIsBetter
	}
	return unknownDirection
}
