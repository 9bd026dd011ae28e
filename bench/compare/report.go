// Package compare compares two stored sets of measurements with benchstat's
// statistics, and turns the result into a verdict.
//
// Its medians and p-values are benchstat's. So are its limits: it cannot tell a
// change in the code from a change in the machine between the two sets. To gate
// a commit on a shared machine, use package gate, which returns the same Report.
package compare

import "slices"

// Version is the version of a Report's JSON.
const Version = 1

// A Verdict is what a comparison comes to.
type Verdict string

// The verdicts. Faster and Slower stand for better and worse in any unit.
const (
	Faster       Verdict = "faster"
	Same         Verdict = "same"
	Slower       Verdict = "slower"
	Inconclusive Verdict = "inconclusive"
	// Unjudged is for a unit with no known direction, or a single figure.
	Unjudged Verdict = "unjudged"
)

// A Report is a comparison of old with new. Changes are fractions: 0.02 is 2 %.
type Report struct {
	Version   int      `json:"version"`
	Verdict   Verdict  `json:"verdict"`
	Threshold float64  `json:"threshold"`
	Rows      []Row    `json:"benchmarks"`
	Added     []string `json:"added"`
	Removed   []string `json:"removed"`
	Warnings  []string `json:"warnings"`
}

// A Row is one benchmark in one unit.
type Row struct {
	Package string  `json:"package,omitempty"`
	Name    string  `json:"name"`
	Unit    string  `json:"unit"`
	Old     float64 `json:"old"`
	New     float64 `json:"new"`
	Change  *Change `json:"change"` // nil for a rise from zero
	Verdict Verdict `json:"verdict"`

	OldSamples int      `json:"old_samples"`
	NewSamples int      `json:"new_samples"`
	P          *float64 `json:"p,omitempty"`

	// The rest is set by package gate.
	Method  string  `json:"method,omitempty"` // "cpu" or "wall"
	Why     string  `json:"why,omitempty"`    // the reason for "wall"
	Control *Change `json:"control,omitempty"`
}

// A Change is new over old, less one, with an interval if one is known.
type Change struct {
	Estimate float64  `json:"estimate"`
	Low      *float64 `json:"low,omitempty"`
	High     *float64 `json:"high,omitempty"`
}

// NewReport returns a report that has no rows yet.
func NewReport(threshold float64) Report {
	return Report{Version: Version, Verdict: Same, Threshold: threshold, Rows: []Row{}, Added: []string{}, Removed: []string{}, Warnings: []string{}}
}

// Add appends a row, and makes the report's verdict the gravest so far. It works
// out the row's Change if that is not set.
func (r *Report) Add(row Row) {
	switch {
	case row.Change != nil:
	case row.Old == row.New:
		row.Change = &Change{}
	case row.Old != 0:
		row.Change = &Change{Estimate: row.New/row.Old - 1}
	}
	r.Rows = append(r.Rows, row)
	gravity := []Verdict{Same, Faster, Inconclusive, Slower}
	if slices.Index(gravity, row.Verdict) > slices.Index(gravity, r.Verdict) {
		r.Verdict = row.Verdict
	}
}
