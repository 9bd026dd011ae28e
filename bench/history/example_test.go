package history_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/sigbench/sigbench/bench/history"
)

// Six commits are measured, and the fourth makes Parse slower.
func Example() {
	dir, err := os.MkdirTemp("", "history")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	store := filepath.Join(dir, "store")
	input := filepath.Join(dir, "bench.txt")

	for day, ns := range []int{100, 101, 99, 130, 131, 129} {
		text := fmt.Appendf(nil, "BenchmarkParse 1000 %d ns/op\n", ns)
		if err := os.WriteFile(input, text, 0o600); err != nil {
			panic(err)
		}
		// Git does not know these commits, so the file's time puts them in order.
		measured := time.Date(2026, time.March, 1+day, 0, 0, 0, 0, time.UTC)
		if err := os.Chtimes(input, measured, measured); err != nil {
			panic(err)
		}
		labels := history.Labels{Commit: fmt.Sprint("nightly-", 1+day), Machine: "ci"}
		if _, err := history.Add(context.Background(), store, input, labels); err != nil {
			panic(err)
		}
	}

	all, err := history.Show(store, history.Query{Threshold: 0.02})
	if err != nil {
		panic(err)
	}
	for _, series := range all {
		for _, shift := range series.Shifts {
			fmt.Printf("%s: %.2g s to %.2g s at %s\n", series.Name, shift.From, shift.To, shift.Commit)
		}
	}
	// Output: Parse: 1e-07 s to 1.3e-07 s at nightly-4
}
