// Package inputs reads whatever sigbench report is given.
package inputs

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/textfile"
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
	r := reader{Set: new(Set)}
	for _, path := range paths {
		if err := r.read(path); err != nil {
			return nil, err
		}
	}
	// One whole attack keeps what merging would drop, such as its SLO.
	if r.attacks != 1 || len(r.Attack.Shards) > 0 {
		r.Attack = r.merger.Summary()
	}
	return r.Set, nil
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

type reader struct {
	*Set
	merger  loadgen.Merger
	attacks int
	seen    []os.FileInfo
}

func (r *reader) read(path string) error {
	if runfolder.IsFolder(path) {
		run, err := runs.Open(path)
		r.Runs = append(r.Runs, run)
		return err
	}
	f, name, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	summaries, err := r.decode(bufio.NewReader(f), name)
	if err != nil {
		return err
	}
	// A shard that comes twice is the merger's to name.
	if info, err := os.Stat(path); err == nil && len(summaries) == 1 && summaries[0] != nil && len(summaries[0].Shards) == 0 {
		if slices.ContainsFunc(r.seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			return fmt.Errorf("%s is named twice, and would count twice", path)
		}
		r.seen = append(r.seen, info)
	}
	for _, s := range summaries {
		if err := r.merger.Add(cmp.Or(s, new(loadgen.Summary))); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		r.Attack, r.attacks = s, r.attacks+1
	}
	return nil
}

// decode tells a file's kind by its start, and returns the attacks in it.
func (r *reader) decode(in *bufio.Reader, name string) ([]*loadgen.Summary, error) {
	raw, _ := in.Peek(in.Size())
	start, _ := io.ReadAll(textfile.Decode(bytes.NewReader(raw)))
	switch isJSON := bytes.HasPrefix(bytes.TrimLeft(start, "\ufeff \t\r\n"), []byte("{")); {
	case bytes.Contains(start, []byte(fleet.Marker)):
		return fleet.ReadLog(in, name)
	case !isJSON || bytes.Contains(start, []byte(`"timestamp"`)): // results in JSON have them
		s, err := loadgen.ReadResults(in, name)
		return []*loadgen.Summary{s}, err
	}
	data, err := textfile.ReadAll(in, name)
	if err != nil {
		return nil, err
	}
	result := new(sizing.Result)
	if err := textfile.DecodeVersioned(data, name, loadgen.SummaryVersion, result); err != nil || result.Steps == nil {
		return []*loadgen.Summary{result.Summary}, err
	}
	r.Capacities = append(r.Capacities, result)
	return nil, nil
}
