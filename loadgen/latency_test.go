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
		a := attackOf(serve(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
			stall.Lock()
			defer stall.Unlock()
			if served.Add(1) == 1000 {
				time.Sleep(time.Second)
			}
		})), 200)
		a.Duration, a.MaxWorkers = 4*time.Second, 10
		if s := mustRun(t, a); s.Requests != 4000 || s.Latency.P99 < 900 || s.Service.P99 >= s.Latency.P99 {
			t.Errorf("%d requests, latency %+v, service %+v", s.Requests, s.Latency, s.Service)
		}
	})
}

func TestTimeOutsAndUnsentRequestsAreCounted(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		release := make(chan struct{})
		defer close(release)
		a := attackOf(serve(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-release })), 200)
		a.MaxWorkers, a.Timeout = 2, 100*time.Millisecond
		var results uint64
		a.Results = func(*vegeta.Result) error {
			results++
			return nil
		}
		s := mustRun(t, a)
		if s.Requests != 200 || results != 200 || s.Timeouts == 0 || s.Timeouts+s.Unsent != 200 || s.Latency.P50 < 100 {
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
		r := &run{Attack: &Attack{Pacer: vegeta.Rate{Freq: 1, Per: 1}, MaxWorkers: c.maxWorkers}, tally: newTally(time.Now(), 0)}
		for range 100 {
			o := outcome{ticket: ticket{ready: c.held}, sent: c.held + c.lag, done: c.held + c.lag + c.service, success: c.failure == ""}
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

func TestSLO(t *testing.T) {
	s := &Summary{Counts: Counts{Requests: 1000, Successes: 999}, Histograms: newHistograms()}
	for d := time.Duration(0); d < time.Second; d += time.Millisecond {
		s.Histograms.Latency.add(d)
		s.Histograms.Lag.add(d / 2)
	}
	for text, want := range map[string]string{
		"p50<600ms, errors<=0.1%": "met",
		"P999 < 1s,errors<1%":     "met",
		"p50<600ms":               "missed",
		"p99.5<100ms,errors<1%":   "missed",
		"max<900ms,errors<1%":     "doubtful",
		"errors<0":                "missed",
		"p99<20":                  "error",
		"p101<1s":                 "error",
		"p99>1s":                  "error",
		"errors<0.1":              "error",
		"":                        "error",
	} {
		slo, err := ParseSLO(text)
		r := slo.Check(s)
		got := map[bool]string{true: "met", false: "missed"}[r.Met]
		if err != nil {
			got = "error"
		} else if r.Doubtful {
			got = "doubtful"
		}
		if got != want {
			t.Errorf("%q: got %s (%v, %v), want %s", text, got, r.Missed, err, want)
		}
	}
}

func FuzzSLO(f *testing.F) {
	f.Add("p99.9<=20ms,errors<1%")
	f.Fuzz(func(t *testing.T, text string) {
		if slo, err := ParseSLO(text); err == nil {
			if again, err := ParseSLO(slo.String()); err != nil || again.String() != slo.String() {
				t.Errorf("%q is written as %q, which reads as %q, %v", text, slo, again, err)
			}
		}
	})
}
