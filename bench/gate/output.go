package gate

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
)

// A reading is the cost of one operation.
type reading struct{ seconds, allocs float64 }

// A reported is a result line of a test binary.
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
	w.end = append(tail(w.end), data...)
	for piece := range bytes.Lines(data) {
		w.line = append(tail(w.line), piece...)
		if bytes.HasSuffix(piece, []byte("\n")) {
			w.read(bytes.TrimSpace(w.line))
			w.line = w.line[:0]
		}
	}
	return len(data), nil
}

// tail bounds the memory that a talkative benchmark takes. What is left holds any
// result line, and enough to explain a failure.
func tail(text []byte) []byte {
	const kept = 8 << 10
	return text[max(len(text)-kept, 0):]
}

func (w *resultWriter) read(line []byte) {
	w.lines++
	if !bytes.Contains(line, []byte("Benchmark")) {
		return
	}
	if bytes.HasPrefix(line, []byte("--- FAIL: Benchmark")) {
		w.failed = true
		return
	}
	if name, ok := bytes.CutPrefix(line, []byte("--- SKIP: Benchmark")); ok {
		w.skipped = append(w.skipped, string(name))
		return
	}
	if m := resultLine.FindSubmatch(line); m != nil {
		name, figures := string(m[1]), string(m[2])
		w.addResult(name, strings.Fields(figures))
		return
	}
	if m := nameLine.FindSubmatch(line); m != nil {
		w.announce(string(m[1]))
	}
}

func (w *resultWriter) announce(name string) {
	if w.announced == nil {
		w.announced = map[string]int{}
	}
	w.announced[name] = w.lines
}

// cutProcs takes the suffix for GOMAXPROCS off a name. size-4 is either a name, or
// size with a GOMAXPROCS of 4: whichever was announced last.
func (w *resultWriter) cutProcs(printed string) (name string, procs int) {
	m := withProcs.FindStringSubmatch(printed)
	if m == nil || w.announced[m[1]] <= w.announced[printed] {
		return printed, 1
	}
	procs, _ = strconv.Atoi(m[2])
	return m[1], procs
}

func (w *resultWriter) addResult(name string, fields []string) {
	var r reported
	r.name, w.procs = w.cutProcs(name)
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

// lastLines returns about a screenful, to end an error with.
func lastLines(output []byte) string {
	const shown = 30
	text := strings.TrimSpace(string(output))
	lines := strings.Split(text, "\n")
	return strings.Join(lines[max(len(lines)-shown, 0):], "\n")
}
