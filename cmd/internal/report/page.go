package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
	"github.com/sigbench/sigbench/loadgen/capacity"
)

// HistoryThreshold is the least change of a history that a page points out.
const HistoryThreshold = 0.02

// Material is what a page is made from. Any of it may be missing.
type Material struct {
	Runs       []*runs.Run
	Attacks    []*loadgen.Summary
	Capacities []*sizing.Result
	History    []history.Series
}

// Page returns the whole report: the answers, and then the evidence.
func Page(m Material) *Document {
	d := &Document{title: "sigbench report"}
	// Several runs are told apart by their folders.
	label := func(run *runs.Run) string { return map[bool]string{true: " (" + run.Dir + ")"}[len(m.Runs) > 1] }
	d.answers(m, label)
	for _, run := range m.Runs {
		d.verifySection(run.Bench, label(run))
		d.hashSection(run.Bench, label(run))
		d.scaleSection(run.Bench, label(run))
		if c, err := cpus.Compare(run.Variants, "", nil); err == nil && len(c.Rows) > 0 {
			d.heading("Instruction sets, as times the speed of " + c.Baseline + label(run))
			d.draw(ratioChart(c, slices.DeleteFunc(slices.Clone(c.Rows), func(r cpus.Row) bool { return r.Mode != cpus.Batch })))
			d.show(meansTable(c))
		}
		d.attackSections(run.Attacks, label(run))
		d.capacitySection(run.Capacity, label(run))
	}
	d.attackSections(m.Attacks, "")
	for _, r := range m.Capacities {
		d.capacitySection(r, "")
	}
	d.historySection(m.History)
	for _, run := range m.Runs {
		d.heading("The machine" + label(run))
		d.show(machineTable(run.Manifest))
	}
	return d
}

func (d *Document) answers(m Material, label func(*runs.Run) string) {
	var doubts []string
	capacityOf := func(r *sizing.Result) {
		d.say(capacityAnswer(r))
		d.say(planAnswer(r)...)
		if r.LimitedBy == capacity.Generator {
			doubts = append(doubts, "the generator gave out first, so the capacity is only a lower bound")
		}
	}
	for _, run := range m.Runs {
		d.say(costAnswer(run, label(run))...)
		if run.Capacity != nil {
			capacityOf(run.Capacity)
		}
		doubts = append(doubts, runDoubts(run)...)
	}
	for _, s := range m.Attacks {
		d.say(attackAnswer(s))
		doubts = append(doubts, AttackWarnings(s)...)
	}
	for _, r := range m.Capacities {
		capacityOf(r)
	}
	d.warn(doubts)
}

func costAnswer(run *runs.Run, label string) []string {
	of := func(scheme, kind, impl string) []float64 {
		return request{scheme, kind}.times(run.Bench, "Verify", impl)
	}
	var costs []string
	var gains []float64
	for _, scheme := range parts(run.Bench, "Verify/", "scheme") {
		if fast, plain := of(scheme, "small", "fast"), of(scheme, "small", "plain"); len(fast) > 0 && len(plain) > 0 {
			costs, gains = append(costs, table.Seconds(median(fast))+" for "+scheme), append(gains, median(plain)/median(fast))
		}
	}
	if len(costs) == 0 {
		return nil
	}
	text := fmt.Sprintf("On %s%s, verifying a small request takes %s. That is %.1f to %.1f times as fast as plain SDK code.",
		run.Manifest.CPU, label, strings.Join(costs, ", "), slices.Min(gains), slices.Max(gains))
	if fast, plain := of("mashery", "forged", "fast"), of("mashery", "forged", "plain"); len(fast) > 0 && len(plain) > 0 {
		text += fmt.Sprintf(" Refusing a forged Mashery signature takes %s, against %s.", table.Seconds(median(fast)), table.Seconds(median(plain)))
	}
	return []string{text}
}

// runDoubts lists what cannot be trusted in a run.
func runDoubts(run *runs.Run) (doubts []string) {
	m := run.Manifest
	if m.Emulator != "" {
		doubts = append(doubts, "this run was under the emulator "+m.Emulator+", so its times say nothing about any real CPU")
	}
	if part := m.Confinement(); part != "" {
		doubts = append(doubts, "this run had "+part+", so its figures for all cores are not the machine's")
	}
	if !m.Complete {
		doubts = append(doubts, "the run was cut short, and this is what it had measured")
	}
	if m.Settings.Quick {
		doubts = append(doubts, "a quick run has short samples and steps, so its figures are rough")
	}
	wide, all := 0, 0
	for _, key := range run.Bench.Keys {
		if key.Unit == benchdata.Seconds {
			all++
			if s := benchdata.Summarize(run.Bench.Values[key]); max(s.Hi-s.Center, s.Center-s.Lo) > s.Center/10 {
				wide++
			}
		}
	}
	if wide > all/10 {
		doubts = append(doubts, fmt.Sprintf("the machine was noisy: %d of %d benchmarks have an interval wider than ±10%%, so trust ratios more than times", wide, all))
	}
	for _, s := range run.Attacks {
		for _, warning := range AttackWarnings(s) {
			doubts = append(doubts, s.Name+": "+warning)
		}
	}
	return doubts
}

func coresOf(m machine.Machine) string {
	if m.CPUQuota > 0 {
		return fmt.Sprintf("%d (quota %.3g)", m.Cores, m.CPUQuota)
	}
	return strconv.Itoa(m.Cores)
}

func machineTable(m runfolder.Manifest) *table.Table {
	t := table.New("", "")
	t.Add("CPU", strings.TrimSuffix(m.CPU+", "+m.CPUModel, ", "))
	t.Add("Cores", coresOf(m.Machine))
	t.Add("System", m.OS+"/"+m.Arch)
	t.Add("Hypervisor", orUnknown(m.Hypervisor))
	t.Add("Emulator", orUnknown(m.Emulator))
	t.Add("Governor", orUnknown(m.Governor))
	t.Add("Back ends", m.Backends.String()+"; instruction set "+cmp.Or(m.Backends.ISA, "unknown"))
	t.Add("Build", shortCommit(m.Commit)+", "+m.GoVersion)
	t.Add("Started", m.Started.Format(time.RFC3339))
	t.Add("Settings", m.Settings.String())
	t.Add("Features", strings.Join(m.Features, " "))
	return t
}
