package runfolder

import (
	"fmt"
	"slices"
	"strings"
)

// Differences warns of what, besides code and CPU, keeps runs from being alike.
func Differences(runs ...*Folder) (warnings []string) {
	check := func(what string, of func(Manifest) string) {
		if values := Distinct(runs, of); len(values) > 1 {
			warning := fmt.Sprintf("the %s differ (%s)", what, strings.Join(values, "; "))
			warnings = append(warnings, warning)
		}
	}
	check("Go versions", func(m Manifest) string { return m.GoVersion })
	check("settings", func(m Manifest) string { return m.Settings.String() })
	for _, r := range runs {
		if !r.Manifest.Complete {
			warnings = append(warnings, r.Dir+" was cut short")
		}
	}
	return warnings
}

// Distinct lists the values that some part of the manifest takes among runs.
func Distinct(runs []*Folder, of func(Manifest) string) (values []string) {
	for _, r := range runs {
		if value := of(r.Manifest); !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

func (s Settings) String() string {
	samples := fmt.Sprintf("%d samples of %g ms", s.Count, 1000*s.BenchSeconds)
	if s.Timing != "" {
		samples += " by their " + s.Timing
	}
	return fmt.Sprintf("%s, attacks of %g s at %d/s", samples, s.AttackSeconds, s.AttackRate)
}
