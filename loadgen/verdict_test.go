package loadgen_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/sigbench/sigbench/loadgen"
)

func ExampleSummary_Verdict() {
	// A summary comes from Attack.Run, or from the JSON of a summary file.
	summary := &loadgen.Summary{Counts: loadgen.Counts{Requests: 1000, Successes: 950}}

	slo, err := loadgen.ParseSLO("errors<1%")
	if err != nil {
		log.Print(err)
		return
	}
	summary.SLO = new(slo.Check(summary))

	if verdict := summary.Verdict(); verdict.Decision != loadgen.Passed {
		fmt.Println(verdict)
	}
	// Output: failed: the SLO is missed
}

// Each step adds a fault that outweighs all those before it.
func TestTheVerdictGivesTheWeightiestReason(t *testing.T) {
	var s loadgen.Summary
	expect := func(decision loadgen.Decision, words string) {
		t.Helper()
		if got := s.Verdict(); got.Decision != decision || got.String() != words {
			t.Errorf("got %q, want %q", got, words)
		}
	}
	expect(loadgen.Passed, "passed")

	s.SLO = &loadgen.SLOResult{Met: true}
	expect(loadgen.Passed, "passed")

	s.SLO.Met = false
	expect(loadgen.Failed, "failed: the SLO is missed")

	s.SLO.Doubtful = true
	expect(loadgen.Untrusted, "no verdict: the generator's own lag is enough to miss the SLO")

	s.Generator.Saturated = true
	expect(loadgen.Untrusted, "no verdict: these figures describe the generator, not the target")

	s.Problems = []string{"shard 2 is missing"}
	expect(loadgen.Untrusted, "no verdict: the shards did not make up the load that was meant")

	s.InvalidAccepted = 1
	expect(loadgen.Failed, "failed: the target does not refuse every invalid request")
}

func TestTheZeroVerdictDoesNotPass(t *testing.T) {
	var verdict loadgen.Verdict
	if verdict.Decision != loadgen.Untrusted {
		t.Errorf("the zero verdict is %q", verdict)
	}
}
