// Package bench is the microbenchmark suite. It is defined once, here, and runs
// both under go test -bench and through [Run], which needs no Go toolchain.
//
// Names follow the Go benchmark format's key=value convention, so benchstat can
// pivot them (-col /impl). An operation is always one request or one message.
package bench

import (
	"fmt"
	"slices"

	"github.com/sigbench/sigbench/core"
)

// A loop performs n operations, and fails if any gives a wrong result.
type loop func(n int) error

// A benchmark prepares its inputs only if it is going to run.
type benchmark struct {
	name    string
	bytes   int // hashed by one operation, where a throughput makes sense
	step    int // if set, a sample is a multiple of this, so that every batch is full and every core busy
	prepare func() (loop, error)
}

func suite() []benchmark {
	return slices.Concat(requestBenchmarks("Verify", verifyImpls), requestBenchmarks("Sign", signImpls), hashBenchmarks(), scaleBenchmarks())
}

// An impl is one way to do the work of a workload.
type impl struct {
	name string
	loop func(*workload) (loop, error)
}

func requestBenchmarks(operation string, impls []impl) (all []benchmark) {
	for _, scheme := range core.Schemes() {
		for _, c := range casesOf(scheme) {
			if operation == "Sign" && c.verifyOnly() {
				continue
			}
			for _, im := range impls {
				all = append(all, benchmark{
					name: fmt.Sprintf("Benchmark%s/scheme=%v/case=%s/impl=%s", operation, scheme, c.name, im.name),
					step: map[string]int{"batch": variants}[im.name], prepare: withWorkload(scheme, c, im.loop),
				})
			}
		}
	}
	return all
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
