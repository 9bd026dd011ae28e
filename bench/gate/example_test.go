package gate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sigbench/sigbench/bench/compare"
	"github.com/sigbench/sigbench/bench/gate"
)

// This gates the work tree of the repository that it runs in, so go test only compiles it.
func ExampleRun() {
	result, err := gate.Run(context.Background(), gate.Options{
		Base:      "origin/main",
		Packages:  []string{"./parser"},
		Threshold: 0.02,
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Rows {
		fmt.Println(row.Name, row.Unit, row.Verdict)
	}
	if result.Verdict == compare.Slower {
		log.Fatal("the work tree is slower than ", result.Base)
	}
}
