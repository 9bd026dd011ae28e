package report

import (
	"strings"
	"testing"

	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

func TestTheBuiltInTargetsAnswerLeadsWithItsRatePerCPUSecond(t *testing.T) {
	r := &sizing.Result{Result: capacity.Result{Summary: &loadgen.Summary{Scheme: "canonical"}}}
	if got := capacityAnswer(r); got != searchAnswer(r) {
		t.Errorf("without that rate the answer is %q", got)
	}
	r.FullLoad = &sizing.FullLoad{Median: 80000, Low: 61000, High: 82000, Turns: 9}
	got := capacityAnswer(r)
	leadsWithRate := strings.Contains(got.lead, "80,000 canonical requests per CPU second (61,000 to 82,000 in 9")
	if !leadsWithRate || got.more != searchAnswer(r).String() {
		t.Errorf("got %q", got)
	}
}

func TestTheGainsInNetHTTP(t *testing.T) {
	const text = `BenchmarkMiddleware/scheme=a/case=small/impl=plain 1 900 ns/op
BenchmarkMiddleware/scheme=a/case=small/impl=fast 1 300 ns/op
BenchmarkMiddleware/scheme=b/case=small/impl=plain 1 900 ns/op
BenchmarkMiddleware/scheme=b/case=small/impl=fast 1 450 ns/op
BenchmarkTransport/scheme=a/case=small/impl=plain 1 600 ns/op
BenchmarkTransport/scheme=a/case=small/impl=fast 1 400 ns/op
`
	f, err := benchdata.Read(strings.NewReader(text), "bench.txt")
	if err != nil {
		t.Fatal(err)
	}
	const want = "In net/http the middleware is 2.0 to 3.0 times as fast as plain code, " +
		"and the transport 1.5 to 1.5 times."
	if got := httpAnswer(f); got != want || len(httpTable(f).Rows) != 2 {
		t.Errorf("got %q, and\n%s", got, httpTable(f).Text())
	}
	if empty := new(benchdata.File); httpAnswer(empty) != "" || len(httpTable(empty).Rows) > 0 {
		t.Error("a run without those benchmarks has figures for them")
	}
}
