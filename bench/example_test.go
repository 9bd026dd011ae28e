package bench_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/bench"
)

func ExampleRun() {
	var out strings.Builder
	err := bench.Run(context.Background(), &out, bench.Options{Filter: "Verify/canonical/small/fast", Count: 3, Iterations: 100})
	fmt.Println(strings.Count(out.String(), "ns/op"), err)
	// Output: 3 <nil>
}
