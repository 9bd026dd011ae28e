package fleet

import (
	"context"
	"encoding/json"
	"fmt"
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
}

type podLog struct {
	reading  atomic.Bool
	answered atomic.Bool // its worker's result is whole
	// rereads counts readings since the pod ended. A stream can break, or lose
	// lines when the log is rotated, so the end is worth reading again.
	rereads int
	told    string
}

const mostRereads = 2

type podList struct {
	Items []struct {
		Metadata struct{ Name string }
		Status   struct {
			Phase, Reason     string
			Conditions        []struct{ Type, Status, Message string }
			ContainerStatuses []struct {
				State struct{ Waiting, Terminated struct{ Reason string } }
			}
		}
	}
}

// watch returns when every worker has answered or cannot any more. On an interrupt
// it deletes the Job, whose pods then report what they have.
func (w *podWatch) watch(ctx context.Context, deadline time.Duration, deleteJob func() error) {
	logs, stopReading := context.WithCancel(context.WithoutCancel(ctx))
	defer w.readers.Wait()
	defer stopReading()
	answered := func() bool { return w.count(func(m *member) bool { return m.result != nil }) == w.Workers }
	limited, cancel := context.WithTimeout(ctx, deadline)
	defer cancel()
	var polled time.Time
	if waitFor(limited, func() bool {
		if time.Since(polled) < time.Second {
			return answered()
		}
		defer func() { polled = time.Now() }()
		return answered() || w.poll(logs)
	}) {
		return
	}
	_ = deleteJob() // the caller reports it
	grace, cancel := afterInterrupt(ctx)
	defer cancel()
	waitFor(grace, func() bool {
		for _, log := range w.pods {
			if log.reading.Load() {
				return answered()
			}
		}
		return true
	})
}

// poll starts reading the logs that need it, and reports whether all are done with.
func (w *podWatch) poll(ctx context.Context) (finished bool) {
	var list podList
	out, err := w.kubectl(ctx, nil, "get", "pods", "--selector="+instanceLabel+"="+w.name, "--output=json")
	if err == nil {
		err = json.Unmarshal(out, &list)
	}
	if err != nil {
		w.Say(err.Error())
	}
	done := 0
	for _, pod := range list.Items {
		name, status := pod.Metadata.Name, pod.Status
		if w.pods[name] == nil {
			w.pods[name] = new(podLog)
		}
		log, ended, trouble := w.pods[name], status.Phase == "Succeeded" || status.Phase == "Failed", status.Reason
		for _, c := range status.Conditions {
			if c.Type == "PodScheduled" && c.Status == "False" {
				trouble += c.Message
			}
		}
		for _, c := range status.ContainerStatuses {
			if reason := c.State.Waiting.Reason + c.State.Terminated.Reason; reason != "ContainerCreating" && reason != "Completed" {
				trouble += reason
			}
		}
		if trouble != "" && trouble != log.told {
			log.told = trouble
			w.Say(fmt.Sprintf("pod %s: %s", name, trouble))
		}
		switch {
		case log.reading.Load() || status.Phase == "Pending":
		case log.answered.Load() || log.rereads >= mostRereads:
			done++
		default:
			if ended {
				log.rereads++
			}
			w.read(ctx, name, log)
		}
	}
	return done >= w.Workers
}

func (w *podWatch) read(ctx context.Context, pod string, log *podLog) {
	cmd := w.command(ctx, "logs", "--follow", pod, "--container=sigbench")
	out, err := cmd.StdoutPipe()
	if err != nil || cmd.Start() != nil {
		return // the next poll tries again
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
		_ = cmd.Wait() // a broken stream shows as a missing result
		log.answered.Store(index >= 0 && w.results()[index] != nil)
	})
}
