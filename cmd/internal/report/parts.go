package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

var partColumns = []string{"requests", "success", "p50", "p99", "max", "status"}

// partCells has a cell for each of partColumns.
func partCells(p *loadgen.Part) []string {
	if p.Requests == 0 {
		return []string{"0"}
	}
	return []string{
		table.Count(p.Requests),
		table.Share(p.Success),
		table.Millis(p.Latency.P50),
		table.Millis(p.Latency.P99),
		table.Millis(p.Latency.Max),
		statusCounts(p.StatusCodes),
	}
}

// targetsTable is empty for a single target, whose figures are the attack's.
func targetsTable(s *loadgen.Summary) *table.Table {
	const longestName = 60
	t := table.New(slices.Concat([]string{"target"}, partColumns)...)
	if len(s.Targets) < 2 {
		return t
	}
	for _, target := range s.Targets {
		t.Add(slices.Concat([]string{clip(target.Name, longestName)}, partCells(&target.Part))...)
	}
	return t
}

func stagesTable(s *loadgen.Summary) *table.Table {
	t := table.New(slices.Concat([]string{"stage"}, partColumns)...)
	for i, stage := range s.Stages {
		name := fmt.Sprintf("%d. %s", i+1, describeStage(stage))
		t.Add(slices.Concat([]string{name}, partCells(&stage.Part))...)
	}
	return t
}

func describeStage(s loadgen.StageResult) string {
	length := time.Duration(s.Seconds * float64(time.Second)).Round(time.Millisecond)
	if s.FromRate == s.ToRate {
		return fmt.Sprintf("%v at %s/s", length, inFull(s.ToRate))
	}
	return fmt.Sprintf("%v from %s to %s/s", length, inFull(s.FromRate), inFull(s.ToRate))
}

// targetCPU says what a request costs the target. It is empty if that is not known.
func targetCPU(s *loadgen.Summary) string {
	each, isKnown := s.TargetCPUPerRequest()
	if !isKnown {
		return ""
	}
	return fmt.Sprintf("%s a request, %s in all", table.Seconds(each), table.Seconds(*s.TargetCPUSeconds))
}
