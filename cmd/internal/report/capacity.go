package report

import (
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

var stepColumns = []string{"step", "rate/s", "p50", "p99", "success", "result"}

// StepHeader heads the lines of StepLine.
var StepHeader = alignStep(stepColumns)

// StepLine is one point of the curve, for printing as the search goes.
func StepLine(s capacity.Step) string { return alignStep(stepCells(s)) }

// alignStep has fixed widths, as a line is printed before the later ones are known.
func alignStep(cells []string) string {
	return fmt.Sprintf("%-8s %10s %9s %9s %8s  %s\n",
		cells[0], cells[1], cells[2], cells[3], cells[4], table.Printable(cells[5]))
}

// stepCells has a cell for each of stepColumns.
func stepCells(s capacity.Step) []string {
	return []string{
		s.Phase,
		table.Figure(s.Rate),
		table.Millis(s.Latency.P50),
		table.Millis(s.Latency.P99),
		table.Share(s.Success),
		stepResult(s),
	}
}

func stepResult(s capacity.Step) string {
	if s.Passed {
		return "pass"
	}
	if s.Blame == capacity.Generator { // the advice comes once, at the end
		return "fail: the generator was the limit"
	}
	return "fail: " + s.Why
}

// Capacity describes the end of a search.
func Capacity(r *sizing.Result) *Document {
	d := new(Document)
	d.show(costsTable(r))
	if r.Capacity != nil && r.Summary != nil && !r.BuiltIn {
		d.show(targetsTable(r.Summary))
	}
	d.say(capacityAnswer(r).String())
	d.say(planAnswer(r))
	return d
}

func costsTable(r *sizing.Result) *table.Table {
	if len(r.Costs) == 0 {
		return table.New()
	}
	mixed := fmt.Sprintf(", %.4g%% invalid", 100*r.Costs[0].InvalidShare)
	t := table.New("Server CPU/request (verifying)", "plain", "fast", "plain"+mixed, "fast"+mixed)
	for _, c := range r.Costs {
		row := []string{c.Scheme}
		for _, price := range []sizing.Price{c.Plain, c.Fast, c.PlainMixed, c.FastMixed} {
			row = append(row, priceCell(price, r.Plan))
		}
		t.Add(row...)
	}
	return t
}

// priceCell also gives the cores that a plan needs at this price, if there is a plan.
func priceCell(price sizing.Price, plan *sizing.Plan) string {
	cell := fmt.Sprintf("%s (%2.0f%%)", table.Seconds(price.CPUSeconds), 100*price.VerifyShare)
	if plan != nil {
		ratePerCore := 1 / price.CPUSeconds
		cell += fmt.Sprintf(", %d cores", plan.Units(ratePerCore))
	}
	return cell
}

// capacityAnswer leads with the built-in target's rate per CPU second. Unlike what a
// search finds, that does not depend on how fast the generator is.
func capacityAnswer(r *sizing.Result) answer {
	found := searchAnswer(r)
	full := r.FullLoad
	if full == nil || r.Summary == nil {
		return found
	}
	lead := fmt.Sprintf("At full load the built-in target serves %s %s requests per CPU second (%s to %s in %s).",
		table.Figure(full.Median), trafficName(r), table.Figure(full.Low), table.Figure(full.High),
		counted(uint64(full.Turns), "turn"))
	return answer{lead: lead, more: found.String()}
}

func trafficName(r *sizing.Result) string {
	if r.Scheme == "none" {
		return "unsigned"
	}
	return r.Scheme
}

// searchAnswer says what a search found.
func searchAnswer(r *sizing.Result) answer {
	if r.Summary == nil || r.SLO == nil || r.LimitedBy == "" {
		return answer{lead: "The capacity search was cut short, so there is no figure."}
	}
	if r.Capacity == nil {
		return answer{lead: fmt.Sprintf("No rate holds %s, so there is no figure: %s.", r.SLO.Terms, r.Why)}
	}
	rate := table.Figure(*r.Capacity)
	var beyond string
	switch r.LimitedBy {
	case capacity.Generator:
		rate = "at least " + rate
		beyond = "Above that " + r.Why
	case capacity.MaxRate:
		rate = "at least " + rate
		beyond = "The search stopped at --max-rate"
	default:
		beyond = "Above that it " + r.Why
	}
	a := answer{
		lead: fmt.Sprintf("%s takes %s %s requests/s at %s.", targetName(r), rate, trafficName(r), r.SLO.Terms),
		more: beyond + ".",
	}
	if each, isKnown := r.TargetCPUPerRequest(); isKnown {
		a.more += fmt.Sprintf(" At that rate a request takes %s of its CPU time.", table.Seconds(each))
	}
	return a
}

func targetName(r *sizing.Result) string {
	switch {
	case !r.BuiltIn:
		return "The target"
	case r.TargetCores == 1:
		return "The built-in target on one core"
	default:
		return "The built-in target, sharing its cores with the generator,"
	}
}

// planAnswer says what hardware the planned rate needs. It is empty if there is no plan.
func planAnswer(r *sizing.Result) string {
	p := r.Plan
	if p == nil {
		return ""
	}
	var need string
	switch {
	case p.CPUCores > 0 && r.TargetCores == 0:
		need = fmt.Sprintf("%s by its CPU time, and %d times this target by its capacity",
			counted(uint64(p.CPUCores), "core"), p.Instances)
	case p.CPUCores > 0:
		need = fmt.Sprintf("%d cores, or %d by its CPU time alone", p.Cores, p.CPUCores)
	case p.Cores > 0:
		need = fmt.Sprintf("%d cores", p.Cores)
	case r.BuiltIn:
		need = fmt.Sprintf("%d times this target, which had no core of its own", p.Instances)
	default:
		need = fmt.Sprintf(
			"%d times this target (give --target-cores, --target-pid or --target-metrics for cores)", p.Instances)
	}
	text := fmt.Sprintf("%s requests/s with %.4g%% headroom needs %s. That assumes: %s.",
		table.Figure(p.Rate), 100*p.Headroom, need, strings.Join(p.Assumptions, "; "))
	if len(r.Costs) > 0 {
		text += " The cores in the table go by CPU time alone, without the SLO."
	}
	return text
}
