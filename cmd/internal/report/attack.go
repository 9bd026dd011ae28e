package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// AttackText returns a summary for a terminal.
func AttackText(s *loadgen.Summary) string {
	if s.Requests == 0 {
		return "requests  0\n"
	}
	var out strings.Builder
	out.WriteString(totals(s))
	if s.InvalidSent > 0 {
		fmt.Fprintf(&out, "invalid   %s sent, %s refused, %s accepted\n",
			table.Count(s.InvalidSent), table.Count(s.InvalidRefused), table.Count(s.InvalidAccepted))
	}
	fmt.Fprintf(&out, "status    %s\n", statusCounts(s.StatusCodes))
	for _, message := range commonestFirst(s.Errors) {
		fmt.Fprintf(&out, "error     %s × %s\n", table.Count(s.Errors[message]), table.Printable(message))
	}
	for _, status := range slices.Sorted(maps.Keys(s.Answers)) {
		fmt.Fprintf(&out, "answer    %s\n", table.Printable(status+": "+s.Answers[status]))
	}
	if cpu := targetCPU(s); cpu != "" {
		fmt.Fprintf(&out, "its CPU   %s\n", cpu)
	}
	if skew := s.ClockSkew(); skew > 0 {
		fmt.Fprintf(&out, "shards    %d, clocks within %s\n", len(s.Shards), table.Seconds(skew.Seconds()))
	} else if len(s.Shards) > 1 {
		fmt.Fprintf(&out, "shards    %d, clocks not compared\n", len(s.Shards))
	}
	if s.SLO != nil {
		fmt.Fprintf(&out, "SLO       %s\n", table.Printable(sloOutcome(s)))
	}
	out.WriteString("\n" + percentilesTable(s).Text())
	for _, parts := range []*table.Table{stagesTable(s), targetsTable(s)} {
		if len(parts.Rows) > 0 {
			out.WriteString("\n" + parts.Text())
		}
	}
	return Inert(out.String())
}

// totals leaves out the rates if there were too few requests to have a duration.
func totals(s *loadgen.Summary) string {
	requests := table.Count(s.Requests)
	success := table.Share(s.Success)
	if s.DurationSeconds > 0 {
		sending := s.DurationSeconds + s.OverrunSeconds
		requests += " in " + table.Seconds(sending) + ", " + table.Figure(s.Rate) + "/s"
		success += ", " + table.Figure(s.Throughput) + "/s"
	}
	if s.Unsent > 0 {
		requests += " sent"
	}
	return "requests  " + requests + "\nsuccess   " + success + "\n"
}

func statusCounts(counts map[string]uint64) string {
	var texts []string
	for _, code := range slices.Sorted(maps.Keys(counts)) {
		texts = append(texts, table.Printable(code)+": "+table.Count(counts[code]))
	}
	return strings.Join(texts, ", ")
}

func commonestFirst(counts map[string]uint64) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
}

func sloOutcome(s *loadgen.Summary) string {
	if s.SLO.Met {
		return "met: " + s.SLO.Terms
	}
	missed := "missed: " + strings.Join(s.SLO.Missed, ", ")
	if len(s.SLO.Targets) == 0 {
		return missed
	}
	return missed + ", worst on the target " + s.SLO.Targets[0]
}

func newPercentilesTable() *table.Table { return table.New("", "p50", "p90", "p99", "p99.9", "max") }

func percentilesTable(s *loadgen.Summary) *table.Table {
	t := newPercentilesTable()
	addPercentiles(t, "", s)
	return t
}

// addPercentiles adds a row for each kind of time that an attack has measured.
func addPercentiles(t *table.Table, prefix string, s *loadgen.Summary) {
	add := func(name string, p loadgen.Percentiles) {
		if p.Max <= 0 {
			return
		}
		row := []string{prefix + name}
		for _, millis := range []float64{p.P50, p.P90, p.P99, p.P999, p.Max} {
			row = append(row, table.Millis(millis))
		}
		t.Add(row...)
	}
	add("latency (from due)", s.Latency)
	add("service (from sent)", s.Service)
	add("generator's own lag", s.Generator.Lag)
}

func nameOf(s *loadgen.Summary) string { return cmp.Or(s.Name, s.Scheme, "attack") }

func attacksTable(attacks []*loadgen.Summary) *table.Table {
	t := table.New("Attack", "requests", "rate/s", "success", "invalid refused", "p50", "p99")
	for _, s := range attacks {
		t.Add(
			nameOf(s),
			table.Count(s.Requests),
			table.Figure(s.Rate),
			table.Share(s.Success),
			table.Count(s.InvalidRefused)+" of "+table.Count(s.InvalidSent),
			table.Millis(s.Latency.P50),
			table.Millis(s.Latency.P99),
		)
	}
	return t
}
