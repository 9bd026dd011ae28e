package loadgen

import (
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

func TestBytesAreThoseThatTravelled(t *testing.T) {
	whole := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "0123456789") })
	cut := verbatim("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabcd", false)
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		for name, c := range map[string]struct {
			url     string
			maxBody int64
			in, out uint64
			kept    string
		}{
			"none kept":     {serve(t, whole), 0, 10, 5, ""},
			"some kept":     {serve(t, whole), 3, 10, 5, "012"},
			"a cut answer":  {serve(t, cut), -1, 4, 5, "abcd"},
			"no connection": {deadURL(t), -1, 0, 0, ""},
		} {
			a := attackOf(c.url, 1)
			a.Targets, _ = NewTargets(vegeta.Target{Method: "POST", URL: c.url, Body: []byte("hello")})
			var kept string
			a.Client.MaxBody = c.maxBody
			a.Results = func(r *vegeta.Result) error {
				kept = string(r.Body)
				return nil
			}
			if s := mustRun(t, a); s.BytesIn != c.in || s.BytesOut != c.out || kept != c.kept {
				t.Errorf("%s: got %+v and kept %q", name, s.Counts, kept)
			}
		}
	})
}

// lazyPipe returns lazy targets that come through a pipe, which stays open.
func lazyPipe(t *testing.T) (*Targets, *io.PipeWriter) {
	t.Helper()
	r, w := io.Pipe()
	t.Cleanup(func() { w.Close() })
	targets, err := TargetsFile{Name: "pipe", Lazy: true}.Read(r)
	if err != nil {
		t.Fatal(err)
	}
	return targets, w
}

func TestAQuietPipeDoesNotOutlastTheDuration(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		url := serve(t, answerOK)
		for _, c := range []struct {
			input    string
			rate     int
			requests uint64
			reason   string
		}{
			{"", 50, 0, "no whole target"},
			{"GET " + url + "\n", 0, 0, "a blank line ends one"},
			{"GET " + url + "\n\n", 50, 1, "-lazy input, and so stayed below -rate"},
			{"GET " + url + "\n\n", 0, 1, ""},
		} {
			a := attackOf(url, 0)
			a.Pacer = vegeta.Rate{Freq: c.rate, Per: time.Second}
			a.Duration = 500 * time.Millisecond
			a.MaxWorkers = 1
			targets, w := lazyPipe(t)
			a.Targets = targets
			go fmt.Fprint(w, c.input)
			s := mustRun(t, a)
			g := s.Generator
			blamed := g.Saturated == (c.reason != "") && strings.Contains(g.Reason, c.reason)
			if s.Requests != c.requests || s.DurationSeconds > 0.5 || s.Interrupted || !blamed {
				t.Errorf("%+v: %d requests in %v s, %+v", c, s.Requests, s.DurationSeconds, g)
			}
		}
	})
}

func TestALazyTargetIsNotDueBeforeItIsWritten(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		const pause = time.Second
		url := serve(t, answerOK)
		a := attackOf(url, 100)
		targets, w := lazyPipe(t)
		a.Targets = targets
		a.Duration = 0
		var dues []time.Time
		a.Results = func(r *vegeta.Result) error {
			dues = append(dues, r.Timestamp)
			time.AfterFunc(pause, func() {
				fmt.Fprint(w, "GET ", url)
				w.Close()
			})
			return nil
		}
		go fmt.Fprint(w, "GET ", url, "\n\n")
		if s := mustRun(t, a); s.Successes != 2 || dues[1].Sub(dues[0]) < pause/4 {
			t.Errorf("got %+v, due at %v", s.Counts, dues)
		}
	})
}

func TestTheRateOfOneRequest(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		url := serve(t, answerOK)
		for _, lazy := range []bool{false, true} {
			var file bytes.Buffer
			a := attackOf(url, 0)
			a.Targets, _ = TargetsFile{Lazy: lazy}.Read(strings.NewReader("GET " + url))
			a.Pacer = vegeta.Rate{Freq: 1, Per: time.Second}
			a.Results = vegeta.NewEncoder(&file)
			if lazy {
				a.Duration = time.Hour
			}
			s := mustRun(t, a)
			if s.Requests != 1 || s.DurationSeconds < 1 || s.Rate < 0.1 || s.Throughput > 1 {
				t.Errorf("lazy %v: %v s, %v/s, %v successes/s", lazy, s.DurationSeconds, s.Rate, s.Throughput)
			}
			if read, err := ReadResults(&file, "f"); err != nil || read.Rate != 0 || read.Throughput != 0 {
				t.Errorf("one result shows no rate, but got %+v, %v", read, err)
			}
		}
	})
}

func answerAfter(d time.Duration) http.HandlerFunc {
	return func(http.ResponseWriter, *http.Request) { time.Sleep(d) }
}

func TestAnUnpacedRateIsOverTheWholeDuration(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		a := attackOf(serve(t, answerAfter(600*time.Millisecond)), 0)
		a.MaxWorkers = 4
		a.Duration = 500 * time.Millisecond
		if s := mustRun(t, a); s.DurationSeconds != 0.5 || s.Rate > 8 {
			t.Errorf("%d requests in %v s, %v/s", s.Requests, s.DurationSeconds, s.Rate)
		}
	})
}

func TestAWaitForAConnectionIsNotTheTargets(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		a := attackOf(serve(t, answerAfter(500*time.Millisecond)), 40)
		a.Client.MaxConnections = 1
		s := mustRun(t, a)
		// The last request leaves within 2.2 s, so there is time for five.
		if s.Requests != 40 || s.Unsent < 35 || s.Errors[unsentNoConnection] < 35 || s.Rate > 4 {
			t.Errorf("got %+v, %v, %v/s", s.Counts, s.Errors, s.Rate)
		}
		if s.Service.Max > s.Latency.Max-400 || strings.Contains(fmt.Sprint(s.Generator), maxWorkersFlag) {
			t.Errorf("service %+v, latency %+v, %+v", s.Service, s.Latency, s.Generator)
		}
	})
}

func TestOneHTTP2ConnectionCarriesManyRequests(t *testing.T) {
	var together sync.WaitGroup
	together.Add(5)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		together.Done()
		together.Wait()
	}))
	server.EnableHTTP2 = true
	server.StartTLS()
	a := attackOf(t, server.URL, 5)
	a.Client = Client{TLS: &tls.Config{InsecureSkipVerify: true}, MaxConnections: 1}
	if s := mustRun(t, a); s.Successes != 5 {
		t.Fatalf("got %+v, %v", s.Counts, s.Errors)
	}
	server.Close()
}

func TestAHugeBacklogIsCountedInFull(t *testing.T) {
	a := attackOf(t, serve(t, answerAfter(backlogGrace+300*time.Millisecond)), 1_000_000)
	a.MaxWorkers = 1
	s := mustRun(t, a)
	var inSeries uint64
	for _, p := range s.Series.Points {
		inSeries += p.Requests
	}
	if s.Requests != 1_000_000 || s.Unsent != 999_999 || inSeries != s.Requests || s.check() != nil {
		t.Errorf("got %+v, and %d in the series", s.Counts, inSeries)
	}
	// They fell due evenly over 200 ms, and were given up 2 s after that.
	if s.Latency.P50 < 2100 || s.Latency.P90 < s.Latency.P50+75 || s.DurationSeconds != 0.2 {
		t.Errorf("latency %+v in %v s", s.Latency, s.DurationSeconds)
	}
}

func TestStoppingGivesUpOnlyWhatWasDue(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		url := serveFunc(t, func(http.ResponseWriter, *http.Request) {
			time.Sleep(300 * time.Millisecond)
			stop()
			time.Sleep(100 * time.Millisecond)
		})
		a := attackOf(url, 20)
		a.Duration = time.Hour
		a.Client.MaxConnections = 1
		began := time.Now()
		s, err := a.Run(ctx)
		if err != nil || s.Unsent < 10 || float64(s.Requests) > 1+100*time.Since(began).Seconds() {
			t.Errorf("got %+v, %v", s.Counts, err)
		}
	})
}

func TestAdviceNamesTheCause(t *testing.T) {
	const ms = time.Millisecond
	const unassigned = "bind: cannot assign requested address"
	paced := vegeta.Rate{Freq: 1, Per: 1}
	for name, c := range map[string]struct {
		attack          Attack
		used            usage
		held            time.Duration
		queued          bool
		failure         string
		boundBy, reason string
	}{
		"connections, fast": {
			attack: Attack{Pacer: paced, Engine: Fast, Client: Client{MaxConnections: 2}},
			held:   900 * ms, boundBy: "-max-connections",
		},
		"connections, vegeta": {
			attack: Attack{Pacer: paced, Client: Client{MaxConnections: 2}},
			held:   900 * ms, queued: true, boundBy: "-max-connections",
		},
		"fewer workers than connections": {
			attack: Attack{Pacer: paced, Engine: Fast, MaxWorkers: 2, Client: Client{MaxConnections: 9}},
			held:   900 * ms, boundBy: "-max-workers",
		},
		"many workers at the start": {
			attack: Attack{Pacer: paced, Workers: 5000},
			held:   900 * ms, boundBy: "-max-workers", reason: "more than 5000 requests",
		},
		"a blocked output": {
			attack: Attack{Pacer: paced}, used: usage{wall: time.Second, output: 900 * ms},
			held: 900 * ms, reason: "a faster -output",
		},
		"a blocked output that held nothing up": {
			attack: Attack{Pacer: paced}, used: usage{wall: time.Second, output: 900 * ms},
		},
		"a foreign -laddr": {
			attack:  Attack{Pacer: paced, Client: Client{LocalAddr: net.IPAddr{IP: net.IPv4(192, 0, 2, 1)}}},
			failure: unassigned, reason: "cannot send from 192.0.2.1",
		},
		"busy without a rate to lower": {
			attack: Attack{Pacer: vegeta.Rate{}, Engine: Fast}, used: usage{wall: time.Second, cpu: time.Hour},
			reason: "of its CPU; give it more cores",
		},
		"busy for an instant": {
			attack: Attack{Pacer: vegeta.Rate{}}, used: usage{wall: 2 * ms, cpu: time.Hour},
		},
	} {
		r := &run{Attack: &c.attack, tally: newTally(time.Now(), 0)}
		for range 100 {
			o := outcome{ticket: ticket{ready: c.held}, sent: c.held, done: c.held + ms, queued: c.queued}
			o.success = c.failure == ""
			o.result.Error = c.failure
			r.tally.add(&o)
		}
		g := r.judgeGenerator(c.used, r.tally.summary(time.Second))
		if g.BoundBy != c.boundBy || g.Saturated != (c.reason != "") || !strings.Contains(g.Reason, c.reason) {
			t.Errorf("%s: got %+v", name, g)
		}
	}
}
