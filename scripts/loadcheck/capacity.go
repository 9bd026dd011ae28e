package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/child"
)

// oneSlot serves one request at a time. It books the slot on a timetable, so
// that a late wake-up does not eat into its capacity.
func oneSlot(service time.Duration) http.Handler {
	var mu sync.Mutex
	var free time.Time
	return http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		mu.Lock()
		if now := time.Now(); free.Before(now) {
			free = now
		}
		free = free.Add(service)
		done := free
		mu.Unlock()
		time.Sleep(time.Until(done))
	})
}

// knownCapacity searches two servers ten times each. Both are mostly asleep, so
// they are searched at once.
func knownCapacity() error {
	var wg sync.WaitGroup
	var errs [2]error
	for i, known := range []time.Duration{250, 1500} {
		wg.Go(func() {
			server := httptest.NewServer(oneSlot(time.Second / known))
			defer server.Close()
			var found []float64
			for range 10 {
				r, _, err := generate(&child.Target{URL: server.URL, Key: core.NewKey("k", "s"), Secret: "s"}, nil,
					"capacity", "--scheme=canonical", "--slo=p99<50ms", "--step=1s", "-rate=100")
				if errs[i] = err; err != nil {
					return
				} else if r.Capacity == nil {
					r.Capacity = new(0.0)
				}
				found = append(found, *r.Capacity)
			}
			fmt.Printf("a server of %d/s: %v\n", known, found)
		})
	}
	wg.Wait()
	return errors.Join(errs[:]...)
}
