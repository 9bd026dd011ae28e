package bench

import (
	"fmt"
	"runtime"
	"time"
)

// coreCounts are one core and all of them and, for a curve, the powers of two between.
func coreCounts(curve bool) []int {
	all, counts := runtime.GOMAXPROCS(0), []int{1}
	for n := 2; curve && n < all; n *= 2 {
		counts = append(counts, n)
	}
	if all > 1 {
		counts = append(counts, all)
	}
	return counts
}

// scaleBenchmarks verify on several cores at once. Their time is the wall time
// for a request, so with perfect scaling it halves as the cores double.
func scaleBenchmarks(cases []testCase) (all []benchmark) {
	for _, c := range cases {
		if c.warm || c.skew != 0 {
			continue
		}
		source := &workloadSource{testCase: c}
		for _, cores := range coreCounts(c.name == "small") {
			took := new(time.Duration)
			onCores := func(w *workload) (loop, error) { return verifyOnCores(w, cores, took) }
			all = append(all, benchmark{
				name:    fmt.Sprintf("BenchmarkScale/%v/cores=%d", c, cores),
				step:    cores,
				ownTime: took,
				prepare: source.preparer(onCores),
			})
		}
	}
	return all
}

// verifyOnCores shares one Verifier, as a server would.
func verifyOnCores(w *workload, cores int, took *time.Duration) (loop, error) {
	verify, err := verifyFast(w)
	t := newTeam(cores, verify)
	return func(from, to int) error {
		err := t.run(from, to)
		*took = t.end.Sub(t.start)
		return err
	}, err
}
