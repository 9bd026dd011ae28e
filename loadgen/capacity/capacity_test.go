package capacity

import (
	"bytes"
	"context"
	"fmt"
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
	encode, perSecond := vegeta.NewEncoder(&file), rate.Rate(0)
	var free float64
	for due := 0.0; due < duration.Seconds(); due += 1 / perSecond {
		free = max(free, due) + 1/q.capacity
		r := vegeta.Result{Code: q.code, Timestamp: time.Unix(1, int64(due*1e9)), Latency: time.Duration((free - due) * 1e9)}
		if q.code != 200 {
			r.Error = "401 Unauthorized"
		}
		if err := encode(&r); err != nil {
			return nil, err
		}
	}
	s, err := loadgen.ReadResults(&file, "simulation")
	if q.n++; err == nil {
		if s.BacklogGrowth = max(perSecond/q.capacity-1, 0); q.spoil != nil {
			q.spoil(q.n, perSecond, s)
		}
	}
	return s, err
}

func TestSearch(t *testing.T) {
	hiccup := func(n int, _ float64, s *loadgen.Summary) {
		if n == 4 {
			s.Successes -= s.Requests / 10
		}
	}
	weakGenerator := func(_ int, rate float64, s *loadgen.Summary) {
		if rate > 300 {
			s.Generator.Saturated, s.BacklogGrowth = true, 1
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
		"tight SLO":        {queue{capacity: 1000}, "p99<5ms", 0, 980, 1005, Target, "missed p99<5ms"},
		"loose SLO":        {queue{capacity: 730}, "p99<10s", 0, 715, 734, Target, "built up a queue"},
		"below the start":  {queue{capacity: 12}, "p99<1s", 0, 11.7, 12.1, Target, ""},
		"one hiccup":       {queue{capacity: 1000, spoil: hiccup}, "p99<5ms", 0, 980, 1005, Target, ""},
		"only in bursts":   {queue{capacity: 1000, spoil: tires}, "p99<5ms", 0, 830, 900, Target, "errors"},
		"max-rate":         {queue{capacity: 1000}, "p99<5ms", 333, 333, 333, MaxRate, ""},
		"weak generator":   {queue{capacity: 1000, spoil: weakGenerator}, "p99<5ms", 0, 294, 300, Generator, "generator"},
		"always too slow":  {queue{capacity: 100}, "p99<5ms", 0, 0, 0, Target, "missed p99<5ms"},
		"wrong secret":     {queue{capacity: 1000, code: 401}, "p99<5ms", 0, 0, 0, Target, "mostly 401"},
		"accepts anything": {queue{capacity: 1000, spoil: gullible}, "p99<5ms", 0, 0, 0, Target, "accepted 1 forged"},
	} {
		c.code = max(c.code, 200)
		slo, _ := loadgen.ParseSLO(c.slo)
		r, err := Search{Load: c.load, SLO: slo, Step: time.Second, MaxRate: c.maxRate}.Run(t.Context())
		got := 0.0
		if r.Capacity != nil {
			got = *r.Capacity
		}
		if err != nil || got < c.low || got > c.high || r.LimitedBy != c.limit || !strings.Contains(r.Why, c.why) {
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
