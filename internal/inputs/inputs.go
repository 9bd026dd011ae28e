// Package inputs reads whatever sigbench report is given.
package inputs

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/sizing"
	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// A Set is run folders, capacity summaries, and all other attacks merged.
type Set struct {
	Runs       []*runfolder.Run
	Capacities []*sizing.Result
	Attack     *loadgen.Summary // nil if there is none
}

// Read streams the files: only the merged attack stays in memory.
func Read(paths []string) (*Set, error) {
	set, merger := new(Set), new(loadgen.Merger)
	var seen []os.FileInfo
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
				return nil, fmt.Errorf("%s is named twice, and would count twice", path)
			}
			seen = append(seen, info)
		}
		if runfolder.IsFolder(path) {
			run, err := runfolder.Open(path)
			if err != nil {
				return nil, err
			}
			set.Runs = append(set.Runs, run)
			continue
		}
		r, err := readFile(path)
		if err != nil {
			return nil, err
		}
		if r.Steps != nil {
			set.Capacities = append(set.Capacities, r)
		} else if err := merger.Add(r.Summary); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		} else if set.Attack = r.Summary; len(paths) > 1 {
			set.Attack = nil
		}
	}
	if set.Attack == nil { // a single summary keeps what merging would drop
		set.Attack = merger.Summary()
	}
	return set, nil
}

// readFile returns a plain summary as a Result without steps.
func readFile(path string) (r *sizing.Result, err error) {
	f, name, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	r, in := new(sizing.Result), bufio.NewReader(f)
	if !isSummary(in) {
		r.Summary, err = loadgen.ReadResults(in, name)
		return r, err
	}
	data, err := textfile.ReadAll(in, name)
	if err != nil {
		return nil, err
	}
	return r, textfile.DecodeVersioned(data, name, loadgen.SummaryVersion, r)
}

// isSummary tells one JSON document from results in JSON, which have timestamps.
func isSummary(in *bufio.Reader) bool {
	start, _ := in.Peek(in.Size())
	text, _ := io.ReadAll(textfile.Decode(bytes.NewReader(start)))
	return bytes.HasPrefix(bytes.TrimLeft(text, "\ufeff \t\r\n"), []byte("{")) && !bytes.Contains(text, []byte(`"timestamp"`))
}
