package report

import (
	"fmt"
	"slices"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/table"
)

// httpOperations are the benchmarks that start from an *http.Request.
var httpOperations = []string{"Middleware", "Transport"}

// httpTable has no rows for a run without those benchmarks.
func httpTable(f *benchdata.File) *table.Table {
	t := table.New("Small request")
	for _, operation := range httpOperations {
		t.Header = append(t.Header, operation+", plain", operation+", fast")
	}
	for _, r := range requestsOf(f, httpOperations[0]) {
		row := []string{r.scheme}
		for _, operation := range httpOperations {
			plain := withInterval(r.seconds(f, operation, "plain"))
			fast := withInterval(r.seconds(f, operation, "fast"))
			row = append(row, plain, fast)
		}
		t.Add(row...)
	}
	return t
}

// httpAnswer says what is left of the gain for a user of net/http. It is empty if that was not measured.
func httpAnswer(f *benchdata.File) string {
	middleware := gainsOf(f, "Middleware")
	transport := gainsOf(f, "Transport")
	if len(middleware) == 0 || len(transport) == 0 {
		return ""
	}
	return fmt.Sprintf("In net/http the middleware is %s times as fast as plain code, and the transport %s times.",
		rangeOf(middleware), rangeOf(transport))
}

// gainsOf returns plain over fast for the small request of each scheme.
func gainsOf(f *benchdata.File, operation string) (gains []float64) {
	for _, r := range requestsOf(f, operation) {
		fast, plain, ok := medians(f, operation, r)
		if ok && r.kind == "small" {
			gains = append(gains, plain/fast)
		}
	}
	return gains
}

func rangeOf(gains []float64) string {
	return fmt.Sprintf("%.1f to %.1f", slices.Min(gains), slices.Max(gains))
}
