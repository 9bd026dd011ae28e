package gate

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strconv"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

const (
	// longestRun ends a benchmark that hangs.
	longestRun = 10 * time.Minute
	// outputDelay is how long a process that was left behind may hold the output open.
	outputDelay = time.Second
)

// An execution is one run of a test binary.
type execution struct {
	side   int
	cmd    *exec.Cmd
	cancel context.CancelFunc
	output resultWriter

	began     time.Time
	wall, cpu time.Duration
}

// start runs the benchmarks that the flags select n times each: on one core, or
// if there is none on all.
func (p *pkg) start(ctx context.Context, side, n int, core []int, flags []string) (*execution, error) {
	procs := runtime.GOMAXPROCS(0)
	if len(core) > 0 {
		procs = 1
	}
	ctx, cancel := context.WithTimeout(ctx, longestRun)
	cmd := exec.CommandContext(ctx, p.binaries[side], p.arguments(n, flags)...)
	e := &execution{side: side, cmd: cmd, cancel: cancel}
	cmd.Dir = p.dirs[side]
	cmd.Env = append(cmd.Environ(), p.env[side]...)
	cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(procs))
	cmd.Stdout = &e.output
	cmd.Stderr = &e.output
	cmd.WaitDelay = outputDelay
	e.began = time.Now()
	if err := process.StartOn(cmd, core); err != nil {
		cancel()
		return nil, err
	}
	return e, nil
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

// run is start on all cores, and wait.
func (p *pkg) run(ctx context.Context, side, n int, flags []string) (*execution, error) {
	e, err := p.start(ctx, side, n, nil, flags)
	if err != nil {
		return nil, err
	}
	return e, e.wait()
}

func (e *execution) wait() error {
	defer e.cancel()
	err := e.cmd.Wait()
	e.wall = time.Since(e.began)
	if e.wall >= longestRun {
		err = fmt.Errorf("it ran for %v", longestRun)
	}
	if errors.Is(err, exec.ErrWaitDelay) {
		err = nil
	}
	if err == nil && e.output.failed {
		err = errors.New("it printed FAIL") // a TestMain may hide the exit status
	}
	if err != nil {
		return fmt.Errorf("a benchmark of %s failed: %w\n%s",
			sideNames[e.side], err, lastLines(e.output.end))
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
		return first, last, fmt.Errorf("in %s %w\n%s",
			sideNames[e.side], errNoResult, lastLines(e.output.end))
	}
	return all[0], all[len(all)-1], nil
}

func (e *execution) result(name string) (reading, error) {
	_, last, err := e.passes(name)
	return last, err
}
