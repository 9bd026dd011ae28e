package capacity

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen"
)

// A queue simulates a server with one slot and a fixed service time, on a clock
// of its own. Spoil may change each summary; n counts the steps.
type queue struct {
	capacity float64
	code     uint16
	spoil    func(n int, rate float64, s *loadgen.Summary)
	n        int
}

func (q *queue) load(_ context.Context, rate vegeta.Rate, duration time.Duration) (*loadgen.Summary, error) {
	var file bytes.Buffer
	encode := vegeta.NewEncoder(&file)
	perSecond := rate.Rate(0)
	var free float64
	for due := 0.0; due < duration.Seconds(); due += 1 / perSecond {
		free = max(free, due) + 1/q.capacity
		r := vegeta.Result{
			Code:      q.code,
			Timestamp: time.Unix(1, int64(due*1e9)),
			Latency:   time.Duration((free - due) * 1e9),
		}
		if q.code != 200 {
			r.Error = "401 Unauthorized"
		}
		if err := encode(&r); err != nil {
			return nil, err
		}
	}
	s, err := loadgen.ReadResults(&file, "simulation")
	if err != nil {
		return nil, err
	}
	q.n++
	s.BacklogGrowth = max(perSecond/q.capacity-1, 0)
	if q.spoil != nil {
		q.spoil(q.n, perSecond, s)
	}
	return s, nil
}

func TestTheSequenceGoesOnFromStepToStep(t *testing.T) {
	numbers := make(chan string, 20)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		numbers <- r.URL.Path
	}))
	defer server.Close()
	target := loadgen.Target{Target: vegeta.Target{Method: "GET", URL: server.URL + "/{{seq}}"}}
	targets, err := loadgen.TargetsFile{Template: true}.Of(target)
	if err != nil {
		t.Fatal(err)
	}
	load := Attacking(loadgen.Attack{Targets: targets})
	for range 2 {
		if _, err := load(t.Context(), vegeta.Rate{Freq: 500, Per: time.Second}, 10*time.Millisecond); err != nil {
			t.Fatal(err)
		}
	}
	seen := map[string]bool{}
	for len(numbers) > 0 {
		seen[<-numbers] = true
	}
	if len(seen) != 10 || !seen["/9"] {
		t.Errorf("got %v", seen)
	}
}

func TestSearch(t *testing.T) {
	hiccup := func(n int, _ float64, s *loadgen.Summary) {
		if n == 4 {
			s.Successes -= s.Requests / 10
		}
	}
	weakGenerator := func(_ int, rate float64, s *loadgen.Summary) {
		if rate > 300 {
			s.Generator.Saturated = true
			s.BacklogGrowth = 1
		}
	}
	tires := func(_ int, rate float64, s *loadgen.Summary) {
		if s.DurationSeconds > 2 && rate > 900 {
			s.Successes = 0
		}
	}
	gullible := func(_ int, _ float64, s *loadgen.Summary) { s.InvalidAccepted = 1 }
	for name, c := range map[string]struct {
		queue
		slo       string
		maxRate   float64
		low, high float64
		limit     Limit
		why       string
	}{
		"tight SLO": {
			queue: queue{capacity: 1000}, slo: "p99<5ms",
			low: 980, high: 1005, limit: Target, why: "missed p99<5ms",
		},
		"loose SLO": {
			queue: queue{capacity: 730}, slo: "p99<10s",
			low: 715, high: 734, limit: Target, why: "built up a queue",
		},
		"below the start": {
			queue: queue{capacity: 12}, slo: "p99<1s",
			low: 11.7, high: 12.1, limit: Target,
		},
		"one hiccup": {
			queue: queue{capacity: 1000, spoil: hiccup}, slo: "p99<5ms",
			low: 980, high: 1005, limit: Target,
		},
		"only in bursts": {
			queue: queue{capacity: 1000, spoil: tires}, slo: "p99<5ms",
			low: 830, high: 900, limit: Target, why: "errors",
		},
		"max-rate": {
			queue: queue{capacity: 1000}, slo: "p99<5ms", maxRate: 333,
			low: 333, high: 333, limit: MaxRate,
		},
		"weak generator": {
			queue: queue{capacity: 1000, spoil: weakGenerator}, slo: "p99<5ms",
			low: 294, high: 300, limit: Generator, why: "generator",
		},
		"always too slow": {
			queue: queue{capacity: 100}, slo: "p99<5ms",
			limit: Target, why: "missed p99<5ms",
		},
		"wrong secret": {
			queue: queue{capacity: 1000, code: 401}, slo: "p99<5ms",
			limit: Target, why: "mostly 401",
		},
		"accepts anything": {
			queue: queue{capacity: 1000, spoil: gullible}, slo: "p99<5ms",
			limit: Target, why: "accepted 1 forged",
		},
	} {
		c.code = max(c.code, 200)
		slo, _ := loadgen.ParseSLO(c.slo)
		r, err := Search{Load: c.load, SLO: slo, Step: time.Second, MaxRate: c.maxRate}.Run(t.Context())
		got := 0.0
		if r.Capacity != nil {
			got = *r.Capacity
		}
		inRange := got >= c.low && got <= c.high
		if err != nil || !inRange || r.LimitedBy != c.limit || !strings.Contains(r.Why, c.why) {
			t.Errorf("%s: got %v by %s (%s), %v", name, got, r.LimitedBy, r.Why, err)
		}
	}
}

func ExampleSearch() {
	slo, _ := loadgen.ParseSLO("p99<20ms")
	server := queue{capacity: 500, code: 200} // for a real one: Attacking(attack)
	r, err := Search{Load: server.load, SLO: slo}.Run(context.Background())
	fmt.Println(*r.Capacity > 490 && *r.Capacity < 505, r.LimitedBy, err)
	// Output: true target <nil>
}
