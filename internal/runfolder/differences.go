package runfolder

import (
	"fmt"
	"slices"
	"strings"
)

// Differences warns of what, besides code and CPU, keeps runs from being alike.
func Differences(runs ...*Folder) (warnings []string) {
	for _, aspect := range []struct {
		what string
		of   func(Manifest) string
	}{
		{"Go versions", func(m Manifest) string { return m.GoVersion }},
		{"settings", func(m Manifest) string { return m.Settings.String() }},
	} {
		if values := Distinct(runs, aspect.of); len(values) > 1 {
			warnings = append(warnings, fmt.Sprintf("the %s differ (%s)", aspect.what, strings.Join(values, "; ")))
		}
	}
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
	return fmt.Sprintf("%d samples of %g ms, attacks of %g s at %d/s", s.Count, 1000*s.BenchSeconds, s.AttackSeconds, s.AttackRate)
}
