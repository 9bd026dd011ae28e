package bench_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/bench"
)

func ExampleRun() {
	var out strings.Builder
	options := bench.Options{Filter: "Verify/canonical/small/fast", Count: 3, Iterations: 100}
	err := bench.Run(context.Background(), &out, options)
	fmt.Println(strings.Count(out.String(), "ns/op"), err)
	// Output: 3 <nil>
}
