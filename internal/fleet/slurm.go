package fleet

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"

	"github.com/sigbench/sigbench/internal/process"
)

// slurm keeps one srun for all orders, so that a search waits in the queue once.
// Orders and the brief go down its standard input, and results come up its output.
type slurm struct {
	Options
	*roster
	cmd    *exec.Cmd
	exited chan struct{} // closed when srun has ended and all its output is read

	inputMu sync.Mutex
	input   io.WriteCloser
}

// OnSlurm starts the workers, and waits until all of them are running. The job
// asks for limit, which must cover every order.
func OnSlurm(ctx context.Context, o Options, limit time.Duration) (*Fleet, error) {
	word, err := pack(o.Brief)
	if err != nil {
		return nil, err
	}
	s := &slurm{Options: o, roster: newRoster(o.Workers), exited: make(chan struct{})}
	if err := s.start(limit); err != nil {
		return nil, err
	}
	if err := s.assemble(ctx); err != nil {
		_ = s.Close() // the first error is the one to report
		return nil, err
	}
	s.tell(sayBrief + word)
	return &Fleet{scheduler: s, options: o}, nil
}

func (s *slurm) start(limit time.Duration) (err error) {
	args := []string{
		"--job-name=sigbench", fmt.Sprint("--ntasks=", s.Workers), "--ntasks-per-node=1", "--input=all", "--chdir=/tmp",
		fmt.Sprint("--time=", int(limit.Minutes())+2),
		"--kill-on-bad-exit=0", "--wait=0", "--no-kill", // one worker's death must not end the others
	}
	if s.CPUs > 0 {
		args = append(args, fmt.Sprint("--cpus-per-task=", s.CPUs))
	}
	if s.Binary == "" {
		if s.Binary, err = os.Executable(); err != nil {
			return err
		}
	}
	s.cmd = exec.Command("srun", append(append(args, s.Args...), s.Binary, "worker")...) // of two values, srun takes the later
	s.cmd.Env = withoutSecret()
	process.Shield(s.cmd)
	if s.input, err = s.cmd.StdinPipe(); err != nil {
		return err
	}
	stdout, errOut := s.cmd.StdoutPipe()
	stderr, errErr := s.cmd.StderrPipe()
	if err := cmp.Or(errOut, errErr, s.cmd.Start()); err != nil {
		return fmt.Errorf("starting Slurm's srun: %w", err)
	}
	go func() {
		var wg sync.WaitGroup
		wg.Go(func() { scan(stderr, s.Say) })
		scan(stdout, func(line string) {
			if !s.hear(line, time.Now()) {
				s.Say(line)
			}
		})
		wg.Wait()
		_ = s.cmd.Wait() // what went wrong shows in what is missing
		close(s.exited)
	}()
	go func() {
		for tick := time.Tick(heartbeat); !s.hasExited(); <-tick {
			s.tell(sayAlive)
		}
	}()
	return nil
}

func (s *slurm) hasExited() bool {
	select {
	case <-s.exited:
		return true
	default:
		return false
	}
}

func (s *slurm) tell(line string) {
	s.inputMu.Lock()
	defer s.inputMu.Unlock()
	_, _ = io.WriteString(s.input, line+"\n") // if srun is gone, exited says so
}

// assemble waits in the queue for as long as it takes, and then briefly for stragglers.
func (s *slurm) assemble(ctx context.Context) error {
	heard := func() int { return s.count(func(m *member) bool { return !m.heard.IsZero() }) }
	waitFor(ctx, func() bool { return heard() > 0 || s.hasExited() })
	stragglers, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	waitFor(stragglers, func() bool { return heard() == s.Workers || s.hasExited() })
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case heard() == 0:
		return fmt.Errorf("srun ended before any worker started (%v); is sigbench at %s on the nodes? See --binary", s.cmd.ProcessState, s.Binary)
	case heard() < s.Workers:
		return fmt.Errorf("%w: only %d of %d workers started", ErrIncomplete, heard(), s.Workers)
	}
	return nil
}

func (s *slurm) execute(ctx context.Context, o Order) ([]*result, error) {
	s.expect(o.Step)
	delay := cmp.Or(s.StartDelay, time.Second)
	o.StartAt = time.Now().Add(delay)
	text, err := json.Marshal(o)
	if err != nil {
		return nil, err
	}
	s.tell(sayOrder + string(text))
	settled := func() bool {
		return s.hasExited() || s.count(func(m *member) bool { return m.result != nil || time.Since(m.heard) > silence }) == s.Workers
	}
	limited, cancel := context.WithTimeout(ctx, delay+o.length(s.Brief))
	defer cancel()
	if !waitFor(limited, settled) {
		s.tell(sayStop)
		grace, cancel := afterInterrupt(ctx)
		defer cancel()
		waitFor(grace, settled)
	}
	return s.results(), nil
}

// Close ends the workers by ending their input. If that does not end srun, as
// when it is still in the queue, it is made to cancel the job.
func (s *slurm) Close() error {
	s.input.Close()
	patience := map[bool]time.Duration{true: 5 * time.Second}[s.count(func(m *member) bool { return !m.heard.IsZero() }) > 0]
	for _, signal := range []os.Signal{syscall.SIGTERM, os.Kill} {
		select {
		case <-s.exited:
			return nil
		case <-time.After(patience):
			_ = s.cmd.Process.Signal(signal) // it may have just ended
			patience = 10 * time.Second
		}
	}
	return nil
}
