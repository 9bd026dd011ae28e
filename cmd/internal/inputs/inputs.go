// Package inputs reads whatever sigbench report is given: run folders, summaries
// of attacks and of searches, vegeta's result files and the logs of a fleet's
// workers. A file's content tells its kind, never its name, so any can be piped.
package inputs

import (
	"errors"

	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/loadgen"
)

// A Set is run folders, capacity summaries, and all other attacks merged.
type Set struct {
	Runs       []*runs.Run
	Capacities []*sizing.Result
	Attack     *loadgen.Summary // nil if there is none
}

// Read streams the files: only the merged attack stays in memory.
func Read(paths []string) (*Set, error) {
	var r reader
	for _, path := range paths {
		if err := r.read(path); err != nil {
			return nil, err
		}
	}
	set := r.set
	if r.attacks == 1 && len(r.last.Shards) == 0 {
		set.Attack = r.last // one whole attack keeps what merging would drop, such as its SLO
	} else {
		set.Attack = r.merger.Summary()
	}
	return &set, nil
}

// MergeTheRest merges the attacks of the run folders and of the capacity summaries.
func (s *Set) MergeTheRest() (*loadgen.Summary, error) {
	var merger loadgen.Merger
	var errs []error
	for _, run := range s.Runs {
		for _, attack := range run.Attacks {
			errs = append(errs, merger.Add(attack))
		}
	}
	for _, r := range s.Capacities {
		errs = append(errs, merger.Add(r.Summary))
	}
	merged := merger.Summary()
	if merged == nil {
		errs = append(errs, errors.New("the inputs hold no attack to summarise"))
	}
	return merged, errors.Join(errs...)
}
