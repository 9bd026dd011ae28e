package history

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// A Series is one benchmark in one unit on one machine, over commits.
type Series struct {
	Machine string  `json:"machine"`
	Source  string  `json:"source"` // run, gate or file
	Package string  `json:"package,omitempty"`
	Name    string  `json:"name"`
	Unit    string  `json:"unit"`
	Points  []Point `json:"points"`
	// Shifts are where the level changed at once.
	Shifts []Shift `json:"shifts"`
	// Drift is the change over the series that its shifts do not explain, as a
	// fraction: of the first level or, if the series touches zero, of its largest.
	// It is zero unless it is clear and past the threshold.
	Drift float64 `json:"drift"`
}

// A Point is the value at a commit.
type Point struct {
	Commit string    `json:"commit"`
	Time   time.Time `json:"time"`
	Value  float64   `json:"value"`
}

// A Shift is a change of level. Commit is the first with the new one.
type Shift struct {
	Commit string  `json:"commit"`
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	// Unconfirmed is set if only the newest point shows it: it may be a blip.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
}

// A Query selects series. The zero value takes all and reports every change.
type Query struct {
	Threshold float64 // the least change to report, as a fraction
	Last      int     // points of each series to look at; zero means 500
	// Keep, if set, sees each series before it has points.
	Keep func(*Series) bool
}

// defaultLast is what a Query's Last of zero stands for.
const defaultLast = 500

// TooShort reports whether the series has too few commits for a change in it to
// be told from noise.
func (s *Series) TooShort() bool { return s.Source != sourceGate && len(s.Points) < fewestPoints }

// Show reads a store and analyses its series.
func Show(store string, q Query) ([]Series, error) {
	if q.Last < 0 {
		return nil, errors.New("the number of points to look at cannot be negative")
	}
	entries, err := load(store)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(entries, compareEntries)
	keys, observed := bySeries(entries)
	all := []Series{}
	for _, k := range keys {
		s := Series{
			Machine: k.machine,
			Source:  k.source,
			Package: k.pkg,
			Name:    k.name,
			Unit:    k.unit,
			Shifts:  []Shift{},
		}
		if q.Keep == nil || q.Keep(&s) {
			s.analyse(byCommit(observed[k]), q)
			all = append(all, s)
		}
	}
	return all, nil
}

func (s *Series) analyse(commits [][]observation, q Query) {
	last := cmp.Or(q.Last, defaultLast)
	commits = commits[max(len(commits)-last, 0):]
	switch {
	case s.Source != sourceGate:
		s.levels(commits)
		s.segment(q.Threshold)
	case s.Unit == allocations:
		s.counts(commits)
	default:
		s.chain(commits, q.Threshold)
	}
}

// levels gives each commit the median of its measurements.
func (s *Series) levels(commits [][]observation) {
	for _, group := range commits {
		var values []float64
		for _, o := range group {
			values = append(values, o.Value)
		}
		s.Points = append(s.Points, group[0].point(benchdata.Median(values)))
	}
}

// rounding is a difference that floating-point arithmetic alone may have made.
const rounding = 1e-9

// matters reports whether a change, as a fraction, is past the threshold.
func matters(change, threshold float64) bool {
	return math.Abs(change) > max(threshold, rounding)
}
