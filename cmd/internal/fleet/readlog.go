package fleet

import (
	"errors"
	"io"

	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// ReadLog returns the summaries in the saved output of one or more workers.
func ReadLog(r io.Reader, name string) (all []*loadgen.Summary, err error) {
	type origin struct{ index, step int }
	assemblies := map[origin]*assembly{}
	lines := textfile.NewLines(r, name)
	for lines.Next() {
		m, ok := parseLine(lines.Text())
		if !ok || m.isClock() {
			continue
		}
		from := origin{index: m.index, step: m.step}
		if assemblies[from] == nil {
			assemblies[from] = new(assembly)
		}
		whole := assemblies[from].add(m)
		if whole != nil && whole.Summary != nil {
			all = append(all, whole.Summary)
			delete(assemblies, from)
		}
	}
	if len(all) == 0 && lines.Err() == nil {
		return nil, errors.New(name + " is a worker's log without the whole result of an attack")
	}
	return all, lines.Err()
}
