package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/capacity"
	"github.com/sigbench/sigbench/target"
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

// A knownServer has one slot behind /slot. It answers /quick at once, and refuses
// an invalid signature at once.
type knownServer struct {
	name     string
	service  time.Duration
	paths    []string
	flags    []string
	capacity float64
}

var knownServers = []knownServer{{
	name:     "half on a quick route",
	service:  5 * time.Millisecond,
	paths:    []string{"/quick", "/slot"},
	flags:    []string{"--slo=p99<1s"},
	capacity: 400,
}, {
	name:     "a tenth invalid",
	service:  5 * time.Millisecond,
	paths:    []string{"/slot"},
	flags:    []string{"--slo=p99<1s", "--invalid=10%"},
	capacity: 200 / 0.9,
}, {
	name:     "all alike",
	service:  time.Second / 1500,
	paths:    []string{"/slot"},
	flags:    []string{"--slo=p99<50ms"},
	capacity: 1500,
}}

const (
	// searches is how many must be right, so that none passes by luck.
	searches = 5
	// tolerance is how far from the truth a figure may be, as a fraction.
	tolerance = 0.03
)

// search runs the command against a fresh server.
func (k knownServer) search() (*capacity.Result, error) {
	const keyID, secret = "loadcheck", "a secret for loopback"
	routes := http.NewServeMux()
	routes.Handle("/slot", oneSlot(k.service))
	routes.HandleFunc("/quick", func(http.ResponseWriter, *http.Request) {})
	verifier := &core.Verifier{Scheme: core.Canonical, Keys: core.Keys(core.NewKey(keyID, secret))}
	server := httptest.NewServer(target.Middleware(verifier, routes))
	defer server.Close()

	var targets, stderr bytes.Buffer
	for _, path := range k.paths {
		fmt.Fprintln(&targets, "GET", server.URL+path)
	}
	cmd := exec.Command(binary, "capacity", "--scheme=canonical", "--api-key="+keyID, "--summary=-")
	cmd.Args = append(cmd.Args, k.flags...)
	cmd.Env = append(os.Environ(), "SIGBENCH_SECRET="+secret)
	cmd.Stdin = &targets
	cmd.Stderr = &stderr
	summary, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %s", k.name, err, stderr.String())
	}
	r := new(capacity.Result)
	return r, json.Unmarshal(summary, r)
}

// check searches several times, and fails if any figure is off.
func (k knownServer) check() (err error) {
	var found []string
	for range searches {
		r, errSearch := k.search()
		if errSearch != nil {
			err = errors.Join(err, errSearch)
			continue
		}
		found = append(found, fmt.Sprint(*r.Capacity))
		if math.Abs(*r.Capacity/k.capacity-1) > tolerance {
			errOff := fmt.Errorf("%s: %v is off by over %v%%", k.name, *r.Capacity, 100*tolerance)
			err = errors.Join(err, errOff)
		}
	}
	fmt.Printf("%s, truly %.4g a second: %s\n", k.name, k.capacity, strings.Join(found, ", "))
	return err
}

// knownCapacity checks all the servers at once, as they are mostly asleep.
func knownCapacity() error {
	var wg sync.WaitGroup
	errs := make([]error, len(knownServers))
	for i, server := range knownServers {
		wg.Go(func() { errs[i] = server.check() })
	}
	wg.Wait()
	return errors.Join(errs...)
}
