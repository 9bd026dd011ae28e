package history

import (
	"cmp"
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
	// fraction. It is zero unless it is clear and past the threshold.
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

// An observation is a value with the entry that it is from.
type observation struct {
	*entry
	value
}

// Show reads a store and analyses its series.
func Show(store string, q Query) ([]Series, error) {
	entries, err := load(store)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.Machine, b.Machine), cmp.Compare(a.Source, b.Source),
			a.Time.Compare(b.Time), cmp.Compare(a.Depth, b.Depth), a.Measured.Compare(b.Measured))
	})
	var keys [][5]string
	observed := map[[5]string][]observation{}
	for i := range entries {
		for _, v := range entries[i].Values {
			key := [5]string{entries[i].Machine, entries[i].Source, v.Package, v.Name, v.Unit}
			if observed[key] = append(observed[key], observation{&entries[i], v}); len(observed[key]) == 1 {
				keys = append(keys, key)
			}
		}
	}
	all := []Series{}
	for _, key := range keys {
		s := Series{Machine: key[0], Source: key[1], Package: key[2], Name: key[3], Unit: key[4], Shifts: []Shift{}}
		if q.Keep != nil && !q.Keep(&s) {
			continue
		}
		commits := byCommit(observed[key])
		if commits = commits[max(len(commits)-cmp.Or(q.Last, 500), 0):]; s.Source == sourceGate {
			s.chain(commits, q.Threshold)
		} else {
			s.levels(commits)
			s.segment(q.Threshold)
		}
		all = append(all, s)
	}
	return all, nil
}

// byCommit groups repeated measurements of a commit, in order of the first.
func byCommit(all []observation) (groups [][]observation) {
	index := map[string]int{}
	for _, o := range all {
		if _, seen := index[o.Commit]; !seen {
			index[o.Commit], groups = len(groups), append(groups, nil)
		}
		groups[index[o.Commit]] = append(groups[index[o.Commit]], o)
	}
	return groups
}

func (s *Series) levels(commits [][]observation) {
	for _, group := range commits {
		var values []float64
		for _, o := range group {
			values = append(values, o.Value)
		}
		s.Points = append(s.Points, Point{group[0].Commit, group[0].Time, benchdata.Median(values)})
	}
}
