package gate

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/bench/gate/internal/stopwatch"
)

// A reading is the cost of one operation.
type reading struct {
	seconds, allocs, bytes float64
	lap                    stopwatch.Lap // zero if the binary has no stopwatch
}

func (r reading) hasLap() bool { return r.lap.Iterations > 0 }

// cpuSeconds is for a reading that has a lap.
func (r reading) cpuSeconds() float64 {
	return max(r.lap.CPU, shortestTime).Seconds() / float64(r.lap.Iterations)
}

// exactAllocs is not rounded down, as allocs is.
func (r reading) exactAllocs() float64 {
	if !r.hasLap() {
		return r.allocs
	}
	return float64(r.lap.Allocations) / float64(r.lap.Iterations)
}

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
	lap       stopwatch.Lap // of the result to come
	skipped   []string
	failures  []failed
	hasEnded  bool // package testing has given its verdict
	procs     int  // the GOMAXPROCS of the last result, which the binary may have set itself

	// With -v, a name is printed alone before its benchmark runs. announced has
	// the last line that each was on.
	announced map[string]int
	lines     int

	running    string   // announced, and without a result so far
	recent     []string // the last few that were announced, but for those with sub-benchmarks
	said       []byte   // the end of what has been printed since then
	crash      []byte   // the start of a panic
	onProgress func()   // is called for each name and result
}

// A failed is a benchmark that has reported a failure.
type failed struct{ name, message string }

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
	if lap, ok := stopwatch.ParseLap(line); ok {
		w.lap = lap
		return
	}
	w.listen(line)
	if !bytes.Contains(line, []byte("Benchmark")) {
		return
	}
	if name, ok := bytes.CutPrefix(line, []byte("--- FAIL: Benchmark")); ok {
		w.addFailure(string(name))
		return
	}
	if name, ok := bytes.CutPrefix(line, []byte("--- SKIP: Benchmark")); ok {
		w.skipped = append(w.skipped, string(name))
		w.running = ""
		return
	}
	if m := resultLine.FindSubmatch(line); m != nil {
		name, figures := string(m[1]), string(m[2])
		w.addResult(name, strings.Fields(figures))
		return
	}
	isFrame := len(w.crash) > 0 && !bytes.HasPrefix(line, []byte("Benchmark"))
	if m := nameLine.FindSubmatch(line); m != nil && !isFrame {
		w.announce(string(m[1]))
	}
}

// listen keeps what may explain a failure.
func (w *resultWriter) listen(line []byte) {
	const longestCrash = 2 << 10 // the message and the first frames
	isCrash := bytes.HasPrefix(line, []byte("panic: ")) || bytes.HasPrefix(line, []byte("fatal error: "))
	switch {
	case string(line) == "FAIL" || string(line) == "PASS":
		w.hasEnded = true
	case len(w.crash) > longestCrash:
	case isCrash || len(w.crash) > 0:
		w.crash = append(append(w.crash, line...), '\n')
	default:
		w.said = append(append(tail(w.said), line...), '\n')
	}
}

// addFailure leaves out a benchmark that has failed because one below it has.
func (w *resultWriter) addFailure(printed string) {
	name, _ := w.cutProcs(printed)
	isBelow := func(f failed) bool { return isAtOrBelow(f.name, name) }
	if !slices.ContainsFunc(w.failures, isBelow) {
		w.failures = append(w.failures, failed{name: name, message: lastLines(w.said)})
	}
}

// lastWords returns what explains the end of a binary that has failed.
func (w *resultWriter) lastWords() string {
	if len(w.crash) > 0 {
		return strings.TrimSpace(string(w.crash))
	}
	return lastLines(w.said)
}

// culprit returns the benchmark in which a binary has died, or "" if it was in none.
func (w *resultWriter) culprit() string {
	switch {
	case w.hasEnded || len(w.recent) == 0:
		return ""
	case w.running != "":
		return w.running
	}
	return functionOf(w.recent[len(w.recent)-1])
}

func (w *resultWriter) progress() {
	w.crash = nil // what was printed so was none
	if w.onProgress != nil {
		w.onProgress()
	}
}

func (w *resultWriter) announce(name string) {
	w.progress()
	w.running = name
	const few = 3
	w.recent = slices.DeleteFunc(w.recent, func(parent string) bool { return isAtOrBelow(name, parent) })
	w.recent = append(w.recent[max(len(w.recent)-few+1, 0):], name)
	w.said = nil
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
	w.progress()
	w.running = ""
	var r reported
	r.lap = w.lap
	w.lap = stopwatch.Lap{}
	r.name, w.procs = w.cutProcs(name)
	for ; len(fields) >= 2; fields = fields[2:] {
		value, _ := strconv.ParseFloat(fields[0], 64)
		switch fields[1] {
		case "ns/op":
			r.seconds = value / 1e9
		case "B/op":
			r.bytes = value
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
