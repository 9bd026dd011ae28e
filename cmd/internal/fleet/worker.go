package fleet

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/sigbench/sigbench/cmd/internal/runner"
	"github.com/sigbench/sigbench/core/lanes"
)

// The environment of a Kubernetes worker, besides the Job's own variable.
const (
	briefVariable = "SIGBENCH_BRIEF_" // and a number; together they are the packed Brief
	nodeVariable  = "SIGBENCH_NODE"
	// ShardsVariable gives the count, which a Job does not tell its pods.
	ShardsVariable = "SIGBENCH_SHARDS"
)

// A worker under Slurm reads these lines, which srun gives to every task.
const (
	sayBrief = "brief " // and the packed Brief
	sayOrder = "order " // and an Order in JSON
	sayStop  = "stop"   // end the order under way, and report
	sayAlive = "alive"
)

const (
	heartbeat = time.Second
	// silence is how long either side waits for a sign of life from the other.
	silence = 15 * time.Second
	// longestStart is how long the first worker may be ahead of the last, whose node
	// may still be in its prolog. Until then srun passes no input to any of them.
	longestStart = 5 * time.Minute
)

type worker struct {
	printer
	brief Brief
}

// startWorker prints its clock for as long as ctx lasts: quickly at first, so that
// the coordinator soon knows its offset, and then as a sign of life.
func startWorker(ctx context.Context, out io.Writer, index int) *worker {
	w := &worker{printer: printer{index: index, out: out}}
	go func() {
		for pause := 50 * time.Millisecond; w.clock() == nil; pause = min(pause*3/2, 2*heartbeat) {
			select {
			case <-ctx.Done():
				return
			case <-time.After(pause):
			}
		}
	}()
	return w
}

// WorkOnce carries out one order, with the brief from the environment.
func WorkOnce(ctx context.Context, out io.Writer, index int, order string) error {
	w := startWorker(ctx, out, index)
	var word string
	for i := 0; os.Getenv(fmt.Sprint(briefVariable, i)) != ""; i++ {
		word += os.Getenv(fmt.Sprint(briefVariable, i))
	}
	if word == "" {
		return errors.New(briefVariable + "0 is not set; it comes from the Job's Secret")
	}
	if err := unpack(word, &w.brief); err != nil {
		return err
	}
	return w.obey(ctx, order)
}

// A watchedReader puts a watchdog back whenever something arrives, so that a long
// line on a slow link is no silence.
type watchedReader struct {
	io.Reader
	watchdog *time.Timer
}

func (r watchedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.watchdog.Reset(silence)
	return n, err
}

// Work carries out the orders that arrive on in. When in ends or falls silent
// the coordinator is lost, and any load stops at once.
func Work(ctx context.Context, in io.Reader, out io.Writer, index int) error {
	ctx, lost := context.WithCancelCause(ctx)
	defer lost(nil)
	w := startWorker(ctx, out, index)
	watchdog := time.AfterFunc(longestStart+silence, func() { lost(errSilent) })
	defer watchdog.Stop()
	work, stop := context.WithCancel(ctx)
	defer stop()
	lines := make(chan string, 2)
	go func() {
		scan(watchedReader{in, watchdog}, func(line string) {
			switch line {
			case sayAlive:
			case sayStop:
				stop()
			default:
				lines <- line
			}
		})
		lost(io.EOF)
	}()
	for {
		select {
		case <-ctx.Done():
			if err := context.Cause(ctx); !errors.Is(err, io.EOF) {
				return err
			}
			return nil
		case line := <-lines:
			if err := w.follow(work, line); err != nil {
				return err
			}
		}
	}
}

var errSilent = errors.New("the coordinator has fallen silent")

// follow acts on a brief or an order.
func (w *worker) follow(ctx context.Context, line string) error {
	if word, ok := strings.CutPrefix(line, sayBrief); ok {
		return unpack(word, &w.brief)
	}
	return w.obey(ctx, strings.TrimPrefix(line, sayOrder))
}

// obey reports a failure of the work in its result, and returns only its own.
func (w *worker) obey(ctx context.Context, text string) error {
	var o Order
	if json.Unmarshal([]byte(text), &o) != nil {
		return errors.New("the order is not understood; are worker and coordinator the same release?")
	}
	host, _ := os.Hostname()
	r := result{Node: cmp.Or(os.Getenv(nodeVariable), os.Getenv("SLURMD_NODENAME"), host)}
	do := w.attack
	if o.Run {
		do = w.run
	}
	if err := do(ctx, o, &r); err != nil {
		r.Error = err.Error()
	}
	return w.result(o.Step, r)
}

func (w *worker) attack(ctx context.Context, o Order, r *result) error {
	a, err := w.brief.attack(o, w.index)
	if err == nil {
		r.Summary, err = a.Run(ctx)
	}
	return err
}

func (w *worker) run(ctx context.Context, o Order, r *result) error {
	ctx, cancel := context.WithTimeout(ctx, longestRun)
	defer cancel()
	// Nodes differ, so each compares those of the instruction sets that it has.
	isas := slices.DeleteFunc(o.ISAs, func(name string) bool { return !slices.Contains(lanes.ISAs(), name) })
	if best := slices.IndexFunc(lanes.ISAs(), func(name string) bool { return slices.Contains(isas, name) }); best >= 0 {
		_ = lanes.SetISA(lanes.ISAs()[best]) // it is one of them
	}
	dir, err := os.MkdirTemp("", "sigbench-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	run, err := runner.Run(ctx, runner.Options{Quick: o.Quick, ISAs: isas, Out: dir, Progress: func(string) {}})
	r.Files, r.Wrong = map[string][]byte{}, run != nil && runner.Check(run) != nil
	folder := os.DirFS(dir)
	return cmp.Or(err, fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			r.Files[path], err = fs.ReadFile(folder, path)
		}
		return err
	}))
}
