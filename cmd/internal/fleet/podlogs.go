package fleet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// A podWatch follows the logs of a Job's pods.
type podWatch struct {
	*kubernetes
	*roster
	name    string
	pods    map[string]*podLog
	readers sync.WaitGroup
	abort   context.CancelCauseFunc
	said    sync.Map // of messages, as each poll may find the same trouble
	// shortPolls counts those that found fewer pods than workers.
	shortPolls int
}

type podLog struct {
	reading  atomic.Bool
	answered atomic.Bool // its worker's result is whole
	// rereads counts readings since the pod ended. A stream can break, or lose
	// lines when the log is rotated, so the end is worth reading again.
	rereads int
}

const (
	mostRereads = 2
	pollEvery   = time.Second
	// pollsToCreate is ample for a Job to create its pods, if it is allowed to.
	pollsToCreate = 3
)

type podStatus struct {
	Phase, Reason     string
	Conditions        []struct{ Type, Status, Message string }
	ContainerStatuses []struct {
		State struct{ Waiting, Terminated struct{ Reason string } }
	}
}

// trouble is what keeps a pod from running or has ended it, if anything.
func (s podStatus) trouble() string {
	trouble := s.Reason
	for _, c := range s.Conditions {
		if c.Type == "PodScheduled" && c.Status == "False" {
			trouble += c.Message
		}
	}
	for _, c := range s.ContainerStatuses {
		reason := c.State.Waiting.Reason + c.State.Terminated.Reason
		if reason != "ContainerCreating" && reason != "Completed" {
			trouble += reason
		}
	}
	return trouble
}

// watch returns when every worker has answered or cannot any more. On an interrupt
// it deletes the Job, whose pods then report what they have. So it does when it may
// not read the pods, rather than send a load whose results would be lost.
func (w *podWatch) watch(ctx context.Context, deadline time.Duration, deleteJob func()) error {
	logs, stopReading := context.WithCancel(context.WithoutCancel(ctx))
	defer w.readers.Wait()
	defer stopReading()
	ctx, w.abort = context.WithCancelCause(ctx)
	defer w.abort(nil)
	limited, cancel := context.WithTimeout(ctx, deadline)
	defer cancel()
	var polled time.Time
	finished := func() bool {
		if time.Since(polled) < pollEvery {
			return w.allAnswered()
		}
		defer func() { polled = time.Now() }()
		return w.allAnswered() || w.poll(logs)
	}
	if waitFor(limited, finished) {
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
	return w.count(func(m *member) bool { return m.result != nil }) == w.Workers
}

func (w *podWatch) anyReading() bool {
	for _, log := range w.pods {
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

// list returns the objects of a kind that a selector picks.
func list[T any](ctx context.Context, k *kubernetes, kind, selector string) ([]T, error) {
	out, err := k.kubectl(ctx, nil, "get", kind, selector, "--output=json")
	if err != nil {
		return nil, err
	}
	var found struct{ Items []T }
	err = json.Unmarshal(out, &found)
	return found.Items, err
}

// poll starts reading the logs that need it, and reports whether all are done with.
func (w *podWatch) poll(ctx context.Context) (finished bool) {
	type pod struct {
		Metadata struct{ Name string }
		Status   podStatus
	}
	pods, err := list[pod](ctx, w.kubernetes, "pods", "--selector="+instanceLabel+"="+w.name)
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
	for _, pod := range pods {
		if w.tend(ctx, pod.Metadata.Name, pod.Status) {
			done++
		}
	}
	return done >= w.Workers
}

// explainMissingPods passes on the Job's warnings. Only there does a cluster say that
// a quota or a policy forbids a pod.
func (w *podWatch) explainMissingPods(ctx context.Context, present int) {
	w.Say(fmt.Sprintf("the Job %s has only %d of its %d pods", w.name, present, w.Workers))
	selector := "--field-selector=type=Warning,involvedObject.name=" + w.name
	events, err := list[struct{ Message string }](ctx, w.kubernetes, "events", selector)
	if err != nil {
		w.Say(err.Error())
	}
	for _, event := range events {
		w.sayOnce(event.Message)
	}
}

// tend reads a pod's log if that is due, and reports whether the pod is done with.
func (w *podWatch) tend(ctx context.Context, pod string, status podStatus) (done bool) {
	if w.pods[pod] == nil {
		w.pods[pod] = new(podLog)
	}
	if trouble := status.trouble(); trouble != "" {
		w.sayOnce("pod " + pod + ": " + trouble)
	}
	log := w.pods[pod]
	switch {
	case log.reading.Load() || status.Phase == "Pending":
		return false
	case log.answered.Load() || log.rereads >= mostRereads:
		return true
	case status.Phase == "Succeeded" || status.Phase == "Failed":
		log.rereads++
	}
	w.read(ctx, pod, log)
	return false
}

func (w *podWatch) read(ctx context.Context, pod string, log *podLog) {
	cmd := w.command(ctx, "logs", "--follow", pod, "--container=sigbench")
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
	quiet := log.rereads > 1
	w.readers.Go(func() {
		defer log.reading.Store(false)
		index := -1
		scan(out, func(line string) {
			if m, ok := parseLine(line); ok && w.hear(line, time.Now()) {
				index = m.index
			} else if !quiet {
				w.Say("pod " + pod + ": " + line)
			}
		})
		err := cmd.Wait()
		log.answered.Store(index >= 0 && w.results()[index] != nil)
		if err != nil && ctx.Err() == nil && !log.answered.Load() {
			w.failed(kubectlError("logs "+pod, err, stderr.String()))
		}
	})
}
