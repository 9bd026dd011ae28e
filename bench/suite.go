// Package bench is the microbenchmark suite. It is defined once, here, and runs
// both under go test -bench and through [Run], which needs no Go toolchain.
//
// Names follow the Go benchmark format's key=value convention, so benchstat can
// pivot them (-col /impl). An operation is always one request or one message.
//
// The suite knows no scheme by name. It takes its cases from a scheme's traits, and
// each benchmark checks its results, so that none can be fast by being wrong.
package bench

import (
	"fmt"
	"slices"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// A loop performs n operations, and fails if any gives a wrong result.
type loop func(n int) error

// A benchmark prepares its inputs only if it is going to run.
type benchmark struct {
	name  string
	bytes int // hashed by one operation, where a throughput makes sense
	// A sample is a multiple of step, if set, so that every batch is full and every core busy.
	step    int
	prepare func() (loop, error)
}

func suite() []benchmark {
	return slices.Concat(
		requestBenchmarks("Verify", verifyImpls),
		requestBenchmarks("Sign", signImpls),
		hashBenchmarks(),
		scaleBenchmarks(),
	)
}

// An impl is one way to do the work of a workload.
type impl struct {
	name      string
	loop      func(*workload) (loop, error)
	step      int  // as in a benchmark
	needsTwin bool // it runs the scheme's twin in package plain
}

func requestBenchmarks(operation string, impls []impl) (all []benchmark) {
	for _, scheme := range core.Schemes() {
		for _, c := range casesOf(scheme) {
			if operation == "Sign" && c.verifyOnly() {
				continue
			}
			for _, im := range impls {
				if im.needsTwin && !hasTwin(scheme) {
					continue
				}
				all = append(all, benchmark{
					name:    fmt.Sprintf("Benchmark%s/scheme=%v/case=%s/impl=%s", operation, scheme, c.name, im.name),
					step:    im.step,
					prepare: withWorkload(scheme, c, im.loop),
				})
			}
		}
	}
	return all
}

// hasTwin reports whether package plain can sign the simplest request in the scheme.
func hasTwin(scheme core.Scheme) bool {
	signer := plain.Signer{Scheme: scheme}
	_, err := signer.Sign(&plain.Request{Method: "GET", URI: "/"}, plain.Key{ID: "id", Secret: "secret"})
	return err == nil
}

func withWorkload(scheme core.Scheme, c testCase, build func(*workload) (loop, error)) func() (loop, error) {
	return func() (loop, error) {
		w, err := newWorkload(scheme, c)
		if err != nil {
			return nil, err
		}
		return build(w)
	}
}
