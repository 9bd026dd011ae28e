package loadgen

import (
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// These tests assert only what a slower machine would make truer still.

func TestAStallCannotHideBehindCappedWorkers(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		var stall sync.Mutex
		var served atomic.Int64
		url := serveFunc(t, func(http.ResponseWriter, *http.Request) {
			stall.Lock()
			defer stall.Unlock()
			if served.Add(1) == 1000 {
				time.Sleep(time.Second)
			}
		})
		a := attackOf(url, 200)
		a.Duration = 4 * time.Second
		a.MaxWorkers = 10
		if s := mustRun(t, a); s.Requests != 4000 || s.Latency.P99 < 900 || s.Service.P99 >= s.Latency.P99 {
			t.Errorf("%d requests, latency %+v, service %+v", s.Requests, s.Latency, s.Service)
		}
	})
}

func TestTimeOutsAndUnsentRequestsAreCounted(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		release := make(chan struct{})
		defer close(release)
		url := serveFunc(t, func(http.ResponseWriter, *http.Request) { <-release })
		a := attackOf(url, 200)
		a.MaxWorkers = 2
		a.Timeout = 100 * time.Millisecond
		var results uint64
		a.Results = func(*vegeta.Result) error {
			results++
			return nil
		}
		s := mustRun(t, a)
		allCounted := s.Requests == 200 && results == 200 && s.Timeouts+s.Unsent == 200
		if !allCounted || s.Timeouts == 0 || s.Latency.P50 < 100 {
			t.Errorf("%d results, %+v, latency %+v", results, s.Counts, s.Latency)
		}
	})
}

func TestAnyPacerGivesItsOwnSchedule(t *testing.T) {
	pacer := vegeta.LinearPacer{StartAt: vegeta.Rate{Freq: 100, Per: time.Second}, Slope: 100}
	perSecond := map[time.Duration]int{}
	next := newSchedule(pacer, 3*time.Second)
	for due, ok := next(); ok; due, ok = next() {
		perSecond[due/time.Second]++
	}
	for second, want := range []int{150, 250, 350} {
		if got := perSecond[time.Duration(second)]; got < want-5 || got > want+5 {
			t.Errorf("second %d has %d requests, want %d", second, got, want)
		}
	}
}

func TestWhoIsToBlame(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		held, lag, service time.Duration
		busy               float64
		maxWorkers         int
		failure, want      string
	}{
		"all is well":            {service: ms, busy: 0.5},
		"a slow target":          {service: 5000 * ms, busy: 0.1},
		"the user's worker cap":  {held: 900 * ms, service: 100 * ms, maxWorkers: 10},
		"our own worker cap":     {held: 900 * ms, service: 100 * ms, want: "raise -max-workers"},
		"busy but on time":       {service: ms, busy: 0.95},
		"busy and late":          {lag: 5 * ms, service: ms, busy: 0.95, want: "--engine fast"},
		"late for another cause": {lag: 50 * ms, service: ms, want: "late with a worker free"},
		"out of files":           {failure: "dial tcp: socket: too many open files", want: "ulimit"},
		"out of ports":           {failure: "connect: cannot assign requested address", want: "local ports"},
	} {
		a := &Attack{Pacer: vegeta.Rate{Freq: 1, Per: 1}, MaxWorkers: c.maxWorkers}
		r := &run{Attack: a, tally: newTally(time.Now(), 0)}
		for range 100 {
			o := outcome{success: c.failure == ""}
			o.ready = c.held
			o.sent = o.ready + c.lag
			o.done = o.sent + c.service
			o.result.Error = c.failure
			r.tally.add(&o)
		}
		s := r.tally.summary(time.Second)
		cores := float64(r.judgeGenerator(usage{}, s).Cores)
		g := r.judgeGenerator(usage{wall: time.Second, cpu: time.Duration(c.busy * cores * 1e9)}, s)
		if g.Saturated != (c.want != "") || !strings.Contains(g.Reason, c.want) {
			t.Errorf("%s: got %+v", name, g)
		}
	}
}
