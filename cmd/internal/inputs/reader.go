package inputs

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/sigbench/sigbench/cmd/internal/fleet"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// A reader fills a Set, one path after another.
type reader struct {
	set     Set
	merger  loadgen.Merger
	attacks int              // how many the merger has been given
	last    *loadgen.Summary // the latest of them
	seen    []os.FileInfo    // the files with one whole attack
}

func (r *reader) read(path string) error {
	if runfolder.IsFolder(path) {
		run, err := runs.Open(path)
		r.set.Runs = append(r.set.Runs, run)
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
	if isOneWholeAttack(summaries) { // a shard that comes twice is the merger's to name
		if err := r.refuseRepeat(path); err != nil {
			return err
		}
	}
	for _, s := range summaries {
		// JSON without a summary's fields gives nil; the merger refuses it as an empty one.
		if err := r.merger.Add(cmp.Or(s, new(loadgen.Summary))); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		r.last = s
		r.attacks++
	}
	return nil
}

func isOneWholeAttack(summaries []*loadgen.Summary) bool {
	return len(summaries) == 1 && summaries[0] != nil && len(summaries[0].Shards) == 0
}

func (r *reader) refuseRepeat(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return nil // standard input
	}
	for _, other := range r.seen {
		if os.SameFile(info, other) {
			return fmt.Errorf("%s is named twice, and would count twice", path)
		}
	}
	r.seen = append(r.seen, info)
	return nil
}

// decode tells a file's kind by its start, and returns the attacks in it.
func (r *reader) decode(in *bufio.Reader, name string) ([]*loadgen.Summary, error) {
	start := peekText(in)
	switch {
	case bytes.Contains(start, []byte(fleet.Marker)):
		return fleet.ReadLog(in, name)
	case isSummary(start):
		return r.decodeSummary(in, name)
	}
	s, err := loadgen.ReadResults(in, name)
	return []*loadgen.Summary{s}, err
}

// peekText returns the start of in as UTF-8. An error is left to whoever reads it all.
func peekText(in *bufio.Reader) []byte {
	raw, _ := in.Peek(in.Size())
	text, _ := io.ReadAll(textfile.Decode(bytes.NewReader(raw)))
	return text
}

// isSummary tells a summary from vegeta's results, which have timestamps if they are JSON.
func isSummary(start []byte) bool {
	start = bytes.TrimLeft(start, "\ufeff \t\r\n")
	return bytes.HasPrefix(start, []byte("{")) && !bytes.Contains(start, []byte(`"timestamp"`))
}

// decodeSummary returns an attack's summary. A search's, which is the same with
// steps, goes into the Set instead.
func (r *reader) decodeSummary(in io.Reader, name string) ([]*loadgen.Summary, error) {
	data, err := textfile.ReadAll(in, name)
	if err != nil {
		return nil, err
	}
	result := new(sizing.Result)
	if err := textfile.DecodeVersioned(data, name, loadgen.SummaryVersion, result); err != nil {
		return nil, err
	}
	if result.Steps == nil {
		return []*loadgen.Summary{result.Summary}, nil
	}
	r.set.Capacities = append(r.set.Capacities, result)
	return nil, nil
}
