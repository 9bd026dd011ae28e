// Package bench is the microbenchmark suite. It is defined once, here, and runs
// both under go test -bench and through [Run], which needs no Go toolchain.
//
// Names follow the Go benchmark format's key=value convention, so benchstat can
// pivot them (-col /impl). An operation is always one request or one message.
//
// The suite takes its cases from a scheme's traits and from trying it, never from
// its name. Each benchmark checks its results, so that none can be fast by being wrong.
package bench

import (
	"fmt"
	"slices"
	"time"
	"weak"

	"github.com/sigbench/sigbench/core"
)

// A loop performs the operations numbered from and on, short of to, and fails if any
// gives a wrong result. An operation's number picks its input.
type loop func(from, to int) error

// A benchmark prepares its inputs only if it is going to run.
type benchmark struct {
	name  string
	bytes int // hashed by one operation, where a throughput makes sense
	// A turn is a multiple of step, if set, so that every batch is full and every core busy.
	step int
	// ownTime, if set, is where the loop leaves how long it took, less the time for waking other cores.
	ownTime *time.Duration
	// isHeadline says that a report leads with it, so that it is worth more of a run's time.
	isHeadline bool
	prepare    func() (loop, error)
}

func suite(schemes []core.Scheme) []benchmark {
	var cases []testCase
	for _, scheme := range schemes {
		cases = append(cases, casesOf(scheme)...)
	}
	// What net/http adds does not grow with a request, so the small case shows it.
	small := slices.DeleteFunc(slices.Clone(cases), func(c testCase) bool { return c.name != "small" })
	return slices.Concat(
		requestBenchmarks("Verify", verifyImpls, cases),
		requestBenchmarks("Sign", signImpls, cases),
		requestBenchmarks("Middleware", middlewareImpls, small),
		requestBenchmarks("Transport", transportImpls, small),
		hashBenchmarks(),
		scaleBenchmarks(cases),
	)
}

// An impl is one way to do the work of a workload.
type impl struct {
	name      string
	loop      func(*workload) (loop, error)
	step      int  // as in a benchmark
	needsTwin bool // it runs the scheme's twin in package plain
}

func requestBenchmarks(operation string, impls []impl, cases []testCase) (all []benchmark) {
	for _, c := range cases {
		if operation == "Sign" && c.verifyOnly() {
			continue
		}
		source := &workloadSource{testCase: c}
		for _, im := range impls {
			if im.needsTwin && !c.hasTwin {
				continue
			}
			all = append(all, benchmark{
				name:       fmt.Sprintf("Benchmark%s/%v/impl=%s", operation, c, im.name),
				step:       im.step,
				isHeadline: operation != "Sign" && c.name == "small",
				prepare:    source.preparer(im.loop),
			})
		}
	}
	return all
}

// A workloadSource lets rivals share a workload for as long as one of them is using it.
type workloadSource struct {
	testCase
	last weak.Pointer[workload]
}

func (s *workloadSource) preparer(build func(*workload) (loop, error)) func() (loop, error) {
	return func() (_ loop, err error) {
		w := s.last.Value()
		if w == nil || w.warm { // where each runs the clock itself
			w, err = newWorkload(s.testCase)
		}
		if err != nil {
			return nil, err
		}
		s.last = weak.Make(w)
		return build(w)
	}
}
