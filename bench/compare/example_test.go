package compare_test

import (
	"fmt"
	"log"

	"github.com/sigbench/sigbench/bench/compare"
)

func ExamplePaths() {
	report, err := compare.Paths("testdata/old.txt", "testdata/new.txt", 0.02)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range report.Rows {
		fmt.Printf("%s: %+.0f %%, %s\n", row.Name, 100*row.Change.Estimate, row.Verdict)
	}
	fmt.Println("verdict:", report.Verdict)
	// Output:
	// Parse: +10 %, slower
	// Print: +0 %, same
	// verdict: slower
}
