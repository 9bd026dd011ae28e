package gate

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench/gate/internal/stopwatch"
	"github.com/sigbench/sigbench/internal/process"
)

const (
	// leastPatience keeps a small Budget from ending a benchmark with long set-up.
	leastPatience = 30 * time.Second
	// outputDelay is how long a process that was left behind may hold the output open.
	outputDelay = time.Second
)

// An execution is one run of a test binary.
type execution struct {
	side   int
	cmd    *exec.Cmd
	ctx    context.Context // which the watchdog ends
	cancel context.CancelCauseFunc
	output resultWriter
	// watchdog fires when a benchmark has taken too long.
	watchdog *time.Timer

	began     time.Time
	wall, cpu time.Duration
}

// A launch says how to run a test binary.
type launch struct {
	side       int
	iterations int      // of each benchmark
	flags      []string // which select the benchmarks
	core       []int    // if there is none, it runs on all
	peer       *os.File // a socket to the other side of a race, if it is in one
	garbage    int64    // the bytes that its iterations are expected to allocate
}

func (l *layout) start(ctx context.Context, how launch) (*execution, error) {
	side := how.side
	procs := runtime.GOMAXPROCS(0)
	if len(how.core) > 0 {
		procs = 1
	}
	ctx, cancel := context.WithCancelCause(ctx)
	cmd := exec.CommandContext(ctx, l.binaries[side], l.arguments(how.iterations, how.flags)...)
	e := &execution{side: side, cmd: cmd, ctx: ctx, cancel: cancel}
	e.watchdog = time.AfterFunc(l.patience, func() { cancel(hang(l.patience)) })
	e.output.onProgress = func() { e.watchdog.Reset(l.patience) }
	process.Shield(cmd) // or Ctrl-C would look like its failure
	cmd.Dir = l.dirs[side]
	cmd.Env = append(cmd.Environ(), l.env[side]...)
	cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(procs))
	mode := stopwatch.Alone
	if how.peer != nil {
		mode = stopwatch.Paired
		cmd.ExtraFiles = []*os.File{how.peer}
	}
	cmd.Env = append(cmd.Env, mode, stopwatch.WarmHeap(how.garbage))
	if how.garbage > 0 {
		cmd.Env = append(cmd.Env, keepingPages(os.Getenv("GODEBUG")))
	}
	cmd.Stdout = &e.output
	cmd.Stderr = &e.output
	cmd.WaitDelay = outputDelay
	e.began = time.Now()
	if err := process.StartOn(cmd, how.core); err != nil {
		e.release()
		return nil, err
	}
	return e, nil
}

// keepingPages has the runtime's spare pages stay mapped, unless the user says otherwise.
// It gives them back in bursts, and whether one falls into a round is chance.
func keepingPages(godebug string) string {
	return strings.TrimSuffix("GODEBUG=madvdontneed=0,"+godebug, ",")
}

func (p *pkg) arguments(n int, flags []string) []string {
	args := []string{
		"-test.run=^$",
		"-test.v", // with it a result is one line even if the benchmark prints
		"-test.benchmem",
		fmt.Sprintf("-test.benchtime=%dx", n),
	}
	if p.short != "" {
		args = append(args, "-test.short="+p.short)
	}
	return append(args, flags...)
}

// run is start and wait.
func (l *layout) run(ctx context.Context, how launch) (*execution, error) {
	e, err := l.start(ctx, how)
	if err != nil {
		return nil, err
	}
	return e, e.wait()
}

// A hang is how long a benchmark has run without a result.
type hang time.Duration

func (h hang) Error() string {
	return fmt.Sprintf("it gave no result in %v; if it is just slow, raise --budget", time.Duration(h))
}

func (e *execution) release() {
	e.watchdog.Stop()
	e.cancel(nil)
}

var errFailed = errors.New("it printed FAIL")

// wait returns a *runError if the binary is at fault. That includes a benchmark
// which has outlasted the gate's patience.
func (e *execution) wait() error {
	defer e.release()
	err := e.cmd.Wait()
	e.wall = time.Since(e.began)
	stopped := context.Cause(e.ctx)
	_, hung := errors.AsType[hang](stopped)
	switch {
	case err != nil && hung:
		err = stopped
	case err != nil && stopped != nil:
		return stopped
	case errors.Is(err, exec.ErrWaitDelay):
		err = nil
	}
	if err == nil && len(e.output.failures) > 0 {
		err = errFailed // a TestMain may hide the exit status
	}
	if err != nil {
		return &runError{side: e.side, cause: err, message: e.output.lastWords()}
	}
	e.cpu = e.cmd.ProcessState.UserTime() + e.cmd.ProcessState.SystemTime()
	return nil
}

var errNoResult = errors.New("it gave no result this time")

// passes returns a benchmark's first and last result, which differ if it ran twice.
func (e *execution) passes(name string) (first, last reading, err error) {
	var all []reading
	for _, r := range e.output.results {
		if r.name == name {
			all = append(all, r.reading)
		}
	}
	if len(all) == 0 {
		return first, last, &runError{side: e.side, cause: errNoResult, message: e.output.lastWords()}
	}
	return all[0], all[len(all)-1], nil
}

func (e *execution) result(name string) (reading, error) {
	_, last, err := e.passes(name)
	return last, err
}
