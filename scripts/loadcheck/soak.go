package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"sync"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// peakMiB reads Maxrss, in KiB on Linux, by name, as not every system has it.
func peakMiB(s *os.ProcessState) float64 {
	if field := reflect.ValueOf(s.SysUsage()).Elem().FieldByName("Maxrss"); field.IsValid() {
		return float64(field.Int()) / 1024
	}
	return 0
}

// soak attacks one server with every scheme at once, in alternating engines and
// with a tenth of the requests invalid: for one minute, and for ten.
func soak() (err error) {
	server, err := child.Start(context.Background(), child.Options{Binary: binary})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, server.Stop()) }()
	var (
		wg     sync.WaitGroup
		mu     sync.Mutex
		merger loadgen.Merger
		peaks  [2][8]float64
	)
	for i, scheme := range core.Schemes() {
		for length, duration := range []string{"1m", "10m"} {
			wg.Go(func() {
				r, state, failed := generate(server, nil, "attack", fmt.Sprint("--scheme=", scheme), fmt.Sprint("--engine=", loadgen.Engine(i%2)),
					"--invalid=10%", "-rate=300", "-duration="+duration, "-output="+os.DevNull)
				mu.Lock()
				defer mu.Unlock()
				if failed == nil {
					failed, peaks[length][i] = merger.Add(r.Summary), peakMiB(state)
				}
				err = errors.Join(err, failed)
			})
		}
	}
	wg.Wait()
	used, errUsage := server.Usage(context.Background())
	if err := cmp.Or(err, errUsage); err != nil {
		return err
	}
	s, out := merger.Summary(), table.New("attack", "MiB in 1 min", "in 10 min", "ratio")
	for i, scheme := range core.Schemes() {
		out.Add(fmt.Sprint(scheme, ", ", loadgen.Engine(i%2)), table.Figure(peaks[0][i]), table.Figure(peaks[1][i]), table.Figure(peaks[1][i]/peaks[0][i]))
	}
	fmt.Printf("%sclients: %+v, errors: %v\nserver: %.0f valid, %.0f refused\n", out.Text(), s.Counts, s.Errors, used.Valid, used.Refused)
	if s.Successes != s.Requests || used.Refused != float64(s.InvalidSent) || used.Requests() != float64(s.Requests) {
		return errors.New("the counts disagree")
	}
	return nil
}
