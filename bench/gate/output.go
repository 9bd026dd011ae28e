package gate

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
)

// A reading is the cost of one operation.
type reading struct{ seconds, allocs float64 }

type reported struct {
	name string // without the word Benchmark, or the suffix for GOMAXPROCS
	reading
}

// A resultWriter picks the results out of a binary's output, and keeps only the
// end of the rest.
type resultWriter struct {
	line, end []byte
	results   []reported
	skipped   []string
	failed    bool
	procs     int // the GOMAXPROCS of the last result, which the binary may have set itself

	// With -v, a name is printed alone before its benchmark runs. announced has
	// the last line that each was on.
	announced map[string]int
	lines     int
}

var (
	nameLine   = regexp.MustCompile(`Benchmark(\S*)$`)
	resultLine = regexp.MustCompile(`Benchmark(\S*)\s+\d+\s(.* allocs/op)$`)
	withProcs  = regexp.MustCompile(`^(.*)-(\d+)$`)
)

func (w *resultWriter) Write(data []byte) (int, error) {
	const kept = 8 << 10
	w.end = append(w.end[max(len(w.end)-kept, 0):], data...)
	for piece := range bytes.Lines(data) {
		w.line = append(w.line[max(len(w.line)-kept, 0):], piece...)
		if bytes.HasSuffix(piece, []byte("\n")) {
			w.read(bytes.TrimSpace(w.line))
			w.line = w.line[:0]
		}
	}
	return len(data), nil
}

func (w *resultWriter) read(line []byte) {
	w.lines++
	if !bytes.Contains(line, []byte("Benchmark")) {
		return
	}
	if bytes.HasPrefix(line, []byte("--- FAIL: Benchmark")) {
		w.failed = true
	} else if name, ok := bytes.CutPrefix(line, []byte("--- SKIP: Benchmark")); ok {
		w.skipped = append(w.skipped, string(name))
	} else if m := resultLine.FindSubmatch(line); m != nil {
		w.addResult(string(m[1]), strings.Fields(string(m[2])))
	} else if m := nameLine.FindSubmatch(line); m != nil {
		if w.announced == nil {
			w.announced = map[string]int{}
		}
		w.announced[string(m[1])] = w.lines
	}
}

func (w *resultWriter) addResult(name string, fields []string) {
	r := reported{name: name}
	w.procs = 1
	// size-4 is either a name, or size with a GOMAXPROCS of 4.
	if m := withProcs.FindStringSubmatch(name); m != nil && w.announced[m[1]] > w.announced[name] {
		r.name = m[1]
		w.procs, _ = strconv.Atoi(m[2])
	}
	for ; len(fields) >= 2; fields = fields[2:] {
		value, _ := strconv.ParseFloat(fields[0], 64)
		switch fields[1] {
		case "ns/op":
			r.seconds = value / 1e9
		case "allocs/op":
			r.allocs = value
		}
	}
	w.results = append(w.results, r)
}

func lastLines(output []byte) string {
	const shown = 30
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	return strings.Join(lines[max(len(lines)-shown, 0):], "\n")
}
