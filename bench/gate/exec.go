package gate

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// longestRun ends a benchmark that hangs.
const longestRun = 10 * time.Minute

// An execution is one run of a test binary.
type execution struct {
	side   int
	cmd    *exec.Cmd
	cancel context.CancelFunc
	procs  int
	output resultWriter

	began     time.Time
	wall, cpu time.Duration
}

// start runs the matching benchmarks n times each: on one core, or if there is
// none on all.
func (p *pkg) start(ctx context.Context, side int, pattern string, n int, core []int, more ...string) (*execution, error) {
	e := &execution{side: side, procs: runtime.GOMAXPROCS(0)}
	if len(core) > 0 {
		e.procs = 1
	}
	ctx, e.cancel = context.WithTimeout(ctx, longestRun)
	// With -v a result is one line even if the benchmark prints.
	e.cmd = exec.CommandContext(ctx, p.binaries[side], append([]string{
		"-test.run=^$", "-test.v", "-test.benchmem", "-test.bench=" + pattern, fmt.Sprintf("-test.benchtime=%dx", n),
	}, more...)...)
	e.cmd.Dir, e.cmd.Stdout, e.cmd.Stderr, e.cmd.WaitDelay = p.dirs[side], &e.output, &e.output, time.Second
	e.cmd.Env = append(e.cmd.Environ(), fmt.Sprint("GOMAXPROCS=", e.procs))
	e.began = time.Now()
	err := process.StartOn(e.cmd, core)
	if err != nil {
		e.cancel()
	}
	return e, err
}

func (e *execution) wait() error {
	defer e.cancel()
	err := e.cmd.Wait()
	if e.wall = time.Since(e.began); e.wall >= longestRun {
		err = fmt.Errorf("it ran for %v", longestRun)
	}
	if err == nil && e.output.failed {
		err = errors.New("it printed FAIL") // a TestMain may hide the exit status
	}
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return fmt.Errorf("a benchmark of %s failed: %w\n%s", sideNames[e.side], err, lastLines(e.output.end))
	}
	e.cpu = e.cmd.ProcessState.UserTime() + e.cmd.ProcessState.SystemTime()
	return nil
}

// A reading is the cost of one operation.
type reading struct{ seconds, allocs float64 }

type reported struct {
	name string
	reading
}

// results returns what the binary printed, with names free of their -cpu suffix.
func (e *execution) results() []reported {
	all := slices.Clone(e.output.results)
	for i := range all {
		if e.procs > 1 {
			all[i].name = strings.TrimSuffix(all[i].name, fmt.Sprint("-", e.procs))
		}
	}
	return all
}

var errNoResult = errors.New("it gave no result this time")

func (e *execution) result(name string) (reading, error) {
	for _, r := range e.results() {
		if r.name == name {
			return r.reading, nil
		}
	}
	return reading{}, fmt.Errorf("in %s %w\n%s", sideNames[e.side], errNoResult, lastLines(e.output.end))
}

func (p *pkg) names(ctx context.Context, side int, pattern string) (names []string, err error) {
	if _, err := os.Stat(p.binaries[side]); err != nil {
		return nil, nil // this side lacks the package
	}
	e, err := p.start(ctx, side, pattern, 1, nil)
	if err == nil {
		err = e.wait()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.path, err)
	}
	for _, r := range e.results() {
		if !slices.Contains(names, r.name) {
			names = append(names, r.name)
		}
	}
	return names, nil
}

// exactly returns the -bench pattern for one benchmark.
func exactly(name string) string {
	return "^" + strings.ReplaceAll(regexp.QuoteMeta("Benchmark"+name), "/", "$/^") + "$"
}

// A resultWriter picks the results out of a binary's output, and keeps only the
// end of the rest.
type resultWriter struct {
	line, end []byte
	results   []reported
	failed    bool
}

var resultLine = regexp.MustCompile(`Benchmark(\S*)\s+\d+\s(.* allocs/op)$`)

func (w *resultWriter) Write(data []byte) (int, error) {
	const kept = 8 << 10
	w.end = append(w.end[max(len(w.end)-kept, 0):], data...)
	for piece := range bytes.Lines(data) {
		if w.line = append(w.line[max(len(w.line)-kept, 0):], piece...); bytes.HasSuffix(piece, []byte("\n")) {
			w.read(bytes.TrimSpace(w.line))
			w.line = w.line[:0]
		}
	}
	return len(data), nil
}

func (w *resultWriter) read(line []byte) {
	w.failed = w.failed || bytes.HasPrefix(line, []byte("--- FAIL: Benchmark"))
	if !bytes.HasSuffix(line, []byte(" allocs/op")) {
		return
	}
	m := resultLine.FindSubmatch(line)
	if m == nil {
		return
	}
	r := reported{name: string(m[1])}
	for fields := strings.Fields(string(m[2])); len(fields) >= 2; fields = fields[2:] {
		switch value, _ := strconv.ParseFloat(fields[0], 64); fields[1] {
		case "ns/op":
			r.seconds = value / 1e9
		case "allocs/op":
			r.allocs = value
		}
	}
	w.results = append(w.results, r)
}

func lastLines(output []byte) string {
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	return strings.Join(lines[max(len(lines)-30, 0):], "\n")
}
