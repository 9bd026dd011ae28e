package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// AttackText returns a summary for a terminal.
func AttackText(s *loadgen.Summary) string {
	var out strings.Builder
	out.WriteString(totals(s))
	if s.Requests == 0 {
		return out.String()
	}
	if s.InvalidSent > 0 {
		fmt.Fprintf(&out, "invalid   %s sent, %s refused, %s accepted\n",
			table.Count(s.InvalidSent), table.Count(s.InvalidRefused), table.Count(s.InvalidAccepted))
	}
	var codes []string
	for _, code := range slices.Sorted(maps.Keys(s.StatusCodes)) {
		codes = append(codes, table.Printable(code)+": "+table.Count(s.StatusCodes[code]))
	}
	fmt.Fprintf(&out, "status    %s\n", strings.Join(codes, ", "))
	for _, message := range commonestFirst(s.Errors) {
		fmt.Fprintf(&out, "error     %s × %s\n", table.Count(s.Errors[message]), table.Printable(message))
	}
	if skew := s.ClockSkew(); skew > 0 {
		fmt.Fprintf(&out, "shards    %d, clocks within %s\n", len(s.Shards), table.Seconds(skew.Seconds()))
	} else if len(s.Shards) > 1 {
		fmt.Fprintf(&out, "shards    %d, clocks not compared\n", len(s.Shards))
	}
	if s.SLO != nil && s.SLO.Met {
		fmt.Fprintf(&out, "SLO       met: %s\n", table.Printable(s.SLO.Terms))
	} else if s.SLO != nil {
		fmt.Fprintf(&out, "SLO       missed: %s\n", table.Printable(strings.Join(s.SLO.Missed, ", ")))
	}
	out.WriteString("\n" + percentilesTable(s).Text())
	return out.String()
}

// totals leaves out the figures that too few requests do not have.
func totals(s *loadgen.Summary) string {
	requests, success := table.Count(s.Requests), table.Share(s.Success)
	if s.Requests == 0 {
		return "requests  0\n"
	}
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

// ProgressLine describes an attack that is under way.
func ProgressLine(elapsed time.Duration, c loadgen.Counts, p99 time.Duration) string {
	return fmt.Sprintf("%v  %s requests  %s/s  %s errors  p99 %s", elapsed.Round(time.Second), table.Count(c.Requests),
		table.Figure(float64(c.Requests)/elapsed.Seconds()), table.Count(c.Requests-c.Successes), table.Seconds(p99.Seconds()))
}

func commonestFirst(counts map[string]uint64) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
}

func percentilesTable(s *loadgen.Summary) *table.Table {
	t := table.New("", "p50", "p90", "p99", "p99.9", "max")
	add := func(name string, p loadgen.Percentiles) {
		if p.Max > 0 {
			t.Add(name, table.Millis(p.P50), table.Millis(p.P90), table.Millis(p.P99), table.Millis(p.P999), table.Millis(p.Max))
		}
	}
	add("latency (from due)", s.Latency)
	add("service (from sent)", s.Service)
	add("generator's own lag", s.Generator.Lag)
	return t
}

func attacksTable(attacks []*loadgen.Summary) *table.Table {
	t := table.New("Attack", "requests", "rate/s", "success", "invalid refused", "p50", "p99")
	for _, s := range attacks {
		t.Add(nameOf(s), table.Count(s.Requests), table.Figure(s.Rate), table.Share(s.Success),
			table.Count(s.InvalidRefused)+" of "+table.Count(s.InvalidSent), table.Millis(s.Latency.P50), table.Millis(s.Latency.P99))
	}
	return t
}

// AttackWarnings lists what a reader must know before trusting a summary.
func AttackWarnings(s *loadgen.Summary) (warnings []string) {
	add := func(parts ...string) { warnings = append(warnings, strings.Join(parts, " ")) }
	if s.InvalidAccepted > 0 {
		add("the target accepted", counted(s.InvalidAccepted, "forged or stale request"))
	}
	if judged := s.InvalidAccepted + s.InvalidRefused; judged < s.InvalidSent {
		add(counted(s.InvalidSent-judged, "forged or stale request"), "got no verdict from the target",
			"(no status, a 5xx, 407, 408 or 429), and may have been carried out")
	}
	if g := s.Generator; g.Saturated {
		add("the generator was the limit:", g.Reason)
	} else if g.WorkerBound {
		add("requests waited for their turn while the target showed no queue; it may take more with a higher",
			cmp.Or(g.BoundBy, "-max-workers"))
	}
	warnings = append(warnings, s.Problems...)
	if s.Cut {
		add("a result file is cut off; these figures are of the results that are whole")
	}
	if s.Unscheduled {
		add("results from vegeta itself are timed from when they were sent, which can hide a stall")
	}
	if s.Unsent > 0 {
		add(counted(s.Unsent, "request"), "could not be sent in time;",
			"each counts as an error, with the time that it waited as its latency")
	}
	if s.Requests > 0 && s.Successes == s.InvalidRefused && s.InvalidSent < s.Requests {
		add("no valid request succeeded, so the latencies are those of failures")
	}
	return warnings
}

func counted(n uint64, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return table.Count(n) + " " + thing + "s"
}
