package report

import (
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

const stepColumns = "%-8s %10s %9s %9s %8s  %s\n"

// StepHeader heads the lines of StepLine.
var StepHeader = fmt.Sprintf(stepColumns, "step", "rate/s", "p50", "p99", "success", "result")

func stepResult(s capacity.Step) string {
	if s.Passed {
		return "pass"
	}
	if s.Blame == capacity.Generator { // the advice comes once, at the end
		return "fail: the generator was the limit"
	}
	return "fail: " + s.Why
}

// StepLine is one point of the curve, for printing as the search goes.
func StepLine(s capacity.Step) string {
	return fmt.Sprintf(stepColumns, s.Phase, table.Figure(s.Rate), table.Millis(s.Latency.P50), table.Millis(s.Latency.P99),
		table.Share(s.Success), table.Printable(stepResult(s)))
}

// capacityAnswer says in a sentence or two what a search found.
func capacityAnswer(r *sizing.Result) string {
	switch {
	case r.Summary == nil || r.SLO == nil || r.LimitedBy == "":
		return "The capacity search was cut short, so there is no figure."
	case r.Capacity == nil:
		return fmt.Sprintf("No rate holds %s, so there is no figure: %s.", r.SLO.Terms, r.Why)
	}
	subject := "The target"
	switch {
	case r.BuiltIn && r.TargetCores == 1:
		subject = "The built-in target on one core"
	case r.BuiltIn:
		subject = "The built-in target, sharing its cores with the generator,"
	}
	scheme := r.Scheme
	if scheme == "none" {
		scheme = "unsigned"
	}
	rate, why := table.Figure(*r.Capacity), "Above that it "+r.Why
	switch r.LimitedBy {
	case capacity.Generator:
		rate, why = "at least "+rate, "Above that "+r.Why
	case capacity.MaxRate:
		rate, why = "at least "+rate, "The search stopped at --max-rate"
	}
	return fmt.Sprintf("%s takes %s %s requests/s at %s. %s.", subject, rate, scheme, r.SLO.Terms, why)
}

func costsTable(r *sizing.Result) *table.Table {
	if len(r.Costs) == 0 {
		return table.New()
	}
	mixed := fmt.Sprintf(", %.4g%% invalid", 100*r.Costs[0].InvalidShare)
	t := table.New("Server CPU/request (verifying)", "plain", "fast", "plain"+mixed, "fast"+mixed)
	for _, c := range r.Costs {
		row := []string{c.Scheme}
		for _, p := range []sizing.Price{c.Plain, c.Fast, c.PlainMixed, c.FastMixed} {
			cell := fmt.Sprintf("%s (%2.0f%%)", table.Seconds(p.CPUSeconds), 100*p.VerifyShare)
			if r.Plan != nil {
				cell += fmt.Sprintf(", %d cores", r.Plan.Units(1/p.CPUSeconds))
			}
			row = append(row, cell)
		}
		t.Add(row...)
	}
	return t
}

func planAnswer(r *sizing.Result) []string {
	p := r.Plan
	if p == nil {
		return nil
	}
	var need string
	switch {
	case p.Cores > 0:
		need = fmt.Sprintf("%d cores", p.Cores)
	case r.BuiltIn:
		need = fmt.Sprintf("%d times this target, which had no core of its own", p.Instances)
	default:
		need = fmt.Sprintf("%d times this target (give --target-cores for a count of cores)", p.Instances)
	}
	text := fmt.Sprintf("%s requests/s with %.4g%% headroom needs %s. That assumes: %s.",
		table.Figure(p.Rate), 100*p.Headroom, need, strings.Join(p.Assumptions, "; "))
	if len(r.Costs) > 0 {
		text += " The cores in the table go by CPU time alone, without the SLO."
	}
	return []string{text}
}

// Capacity describes the end of a search.
func Capacity(r *sizing.Result) *Document {
	d := new(Document)
	d.show(costsTable(r))
	d.say(capacityAnswer(r))
	d.say(planAnswer(r)...)
	return d
}
