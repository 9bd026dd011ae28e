package fleet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A podWatch follows the logs of a Job's pods.
type podWatch struct {
	*kubernetes
	jobName  string
	roster   *roster
	logs     map[string]*podLog // by pod
	readers  sync.WaitGroup
	abort    context.CancelCauseFunc
	said     sync.Map // of messages, as each poll may find the same trouble
	lastPoll time.Time
	// shortPolls counts those that found fewer pods than workers.
	shortPolls int
}

func newPodWatch(k *kubernetes, jobName string, o Order) *podWatch {
	r := newRoster(o.Workers)
	r.expect(o.Step)
	return &podWatch{kubernetes: k, jobName: jobName, roster: r, logs: map[string]*podLog{}}
}

type podLog struct {
	reading  atomic.Bool
	answered atomic.Bool // its worker's result is whole
	// rereads counts readings since the pod ended. A stream can break, or lose
	// lines when the log is rotated, so the end is worth reading again.
	rereads int
}

const (
	// mostRereads gives a broken stream a second chance, and then gives the pod up.
	mostRereads = 2
	// pollEvery spares the API server, as each poll lists all the pods.
	pollEvery = time.Second
	// pollsToCreate is ample for a Job to create its pods, if it is allowed to.
	pollsToCreate = 3
)

// watch returns when every worker has answered or cannot any more. On an interrupt
// it deletes the Job, whose pods then report what they have. So it does when it may
// not read the pods, rather than send a load whose results would be lost.
func (w *podWatch) watch(ctx context.Context, deadline time.Duration, deleteJob func()) error {
	// The logs are read past an interrupt, for the pods' last results.
	reading, stopReading := context.WithCancel(context.WithoutCancel(ctx))
	defer w.readers.Wait()
	defer stopReading()
	ctx, w.abort = context.WithCancelCause(ctx)
	defer w.abort(nil)
	limited, cancel := context.WithTimeout(ctx, deadline)
	defer cancel()
	if waitFor(limited, func() bool { return w.allAnswered() || w.pollIfDue(reading) }) {
		return nil
	}
	deleteJob()
	grace, cancel := afterInterrupt(ctx)
	defer cancel()
	waitFor(grace, func() bool { return w.allAnswered() || !w.anyReading() })
	if cause := context.Cause(ctx); errors.Is(cause, errForbidden) {
		return cause
	}
	return nil
}

func (w *podWatch) allAnswered() bool {
	return w.roster.count((*member).hasAnswered) == w.Workers
}

func (w *podWatch) anyReading() bool {
	for _, log := range w.logs {
		if log.reading.Load() {
			return true
		}
	}
	return false
}

func (w *podWatch) sayOnce(message string) {
	if _, said := w.said.LoadOrStore(message, true); !said {
		w.Say(message)
	}
}

// failed takes in an error of kubectl's. Unless it is a refusal, the next poll tries again.
func (w *podWatch) failed(err error) {
	if errors.Is(err, errForbidden) {
		w.abort(err)
		return
	}
	w.sayOnce(err.Error())
}

// pollIfDue is poll, at most once in pollEvery.
func (w *podWatch) pollIfDue(ctx context.Context) (finished bool) {
	if time.Since(w.lastPoll) < pollEvery {
		return false
	}
	finished = w.poll(ctx)
	w.lastPoll = time.Now()
	return finished
}

// poll starts reading the logs that need it, and reports whether all are done with.
func (w *podWatch) poll(ctx context.Context) (finished bool) {
	pods, err := list[pod](ctx, w.kubernetes, "pods", "--selector="+instanceLabel+"="+w.jobName)
	if err != nil {
		w.failed(err)
		return false
	}
	if len(pods) < w.Workers {
		w.shortPolls++
		if w.shortPolls == pollsToCreate {
			w.explainMissingPods(ctx, len(pods))
		}
	}
	done := 0
	for _, p := range pods {
		if w.tend(ctx, p) {
			done++
		}
	}
	return done >= w.Workers
}

// explainMissingPods passes on the Job's warnings. Only there does a cluster say that
// a quota or a policy forbids a pod.
func (w *podWatch) explainMissingPods(ctx context.Context, present int) {
	w.Say(fmt.Sprintf("the Job %s has only %d of its %d pods", w.jobName, present, w.Workers))
	selector := "--field-selector=type=Warning,involvedObject.name=" + w.jobName
	events, err := list[struct{ Message string }](ctx, w.kubernetes, "events", selector)
	if err != nil {
		w.Say(err.Error())
	}
	for _, event := range events {
		w.sayOnce(event.Message)
	}
}

// tend reads a pod's log if that is due, and reports whether the pod is done with.
func (w *podWatch) tend(ctx context.Context, p pod) (done bool) {
	name := p.Metadata.Name
	if trouble := p.trouble(); trouble != "" {
		w.sayOnce("pod " + name + ": " + trouble)
	}
	if w.logs[name] == nil {
		w.logs[name] = new(podLog)
	}
	log := w.logs[name]
	if log.reading.Load() || p.isPending() {
		return false
	}
	if log.answered.Load() || log.rereads >= mostRereads {
		return true
	}
	if p.hasEnded() {
		log.rereads++
	}
	w.startReading(ctx, name, log)
	return false
}

// startReading follows a pod's log in the background, from its first line.
func (w *podWatch) startReading(ctx context.Context, podName string, log *podLog) {
	cmd := w.command(ctx, "logs", "--follow", podName, "--container="+containerName)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		w.failed(fmt.Errorf("starting kubectl logs: %w", err))
		return
	}
	log.reading.Store(true)
	quiet := log.rereads > 1 // the reading before has shown the whole log
	w.readers.Go(func() {
		defer log.reading.Store(false)
		index, heard := w.hearLog(out, podName, quiet)
		err := cmd.Wait()
		answered := heard && w.roster.results()[index] != nil
		log.answered.Store(answered)
		stoppedByUs := ctx.Err() != nil
		if err != nil && !answered && !stoppedByUs {
			w.failed(kubectlError("logs "+podName, err, stderr.String()))
		}
	})
}

// hearLog gives a worker's lines to the roster and, unless it is quiet, all others to
// the user. It returns the worker's index, if it has heard one.
func (w *podWatch) hearLog(log io.Reader, podName string, quiet bool) (index int, heard bool) {
	scan(log, func(line string) {
		m, ok := parseLine(line)
		switch {
		case ok && w.roster.hear(line, time.Now()):
			index = m.index
			heard = true
		case !quiet:
			w.Say("pod " + podName + ": " + line)
		}
	})
	return index, heard
}
