package report

import (
	"cmp"
	"strings"
	"time"

	"github.com/sigbench/sigbench/bench/history"
	"github.com/sigbench/sigbench/cmd/internal/cpus"
	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/cmd/internal/sizing"
	"github.com/sigbench/sigbench/internal/runfolder"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen"
)

// Material is what a page is made from. Any of it may be missing.
type Material struct {
	Runs       []*runs.Run
	Attacks    []*loadgen.Summary
	Capacities []*sizing.Result
	History    []history.Series
}

// label is what follows a heading to tell several runs apart.
func (m Material) label(run *runs.Run) string {
	if len(m.Runs) == 1 {
		return ""
	}
	return " (" + run.Dir + ")"
}

// Page returns the whole report: the chief answer and its chart, the other answers, and then the evidence.
func Page(m Material) *Document {
	d := &Document{title: "sigbench report"}
	evidence := m.evidence()
	answers := m.answers()
	if len(answers) > 0 {
		d.add(block{kind: leadBlock, text: answers[0].lead})
		answers[0].lead = ""
		d.draw(evidence.takeFirstChart())
	}
	d.warn(m.doubts())
	for _, a := range answers {
		d.say(a.String())
	}
	d.blocks = append(d.blocks, evidence.blocks...)
	return d
}

// takeFirstChart removes it. It is empty if there is none.
func (d *Document) takeFirstChart() chart.Chart {
	for i, b := range d.blocks {
		if len(b.charts) > 0 {
			d.blocks[i].charts = b.charts[1:]
			return b.charts[0]
		}
	}
	return chart.Chart{}
}

// evidence has the sections in the order of the answers, so that its first chart is the chief answer's.
func (m Material) evidence() *Document {
	d := new(Document)
	for _, run := range m.Runs {
		d.runSections(run, m.label(run))
	}
	for _, s := range m.Attacks { // not for a run's, whose routes are all alike
		d.partsSection(s)
	}
	d.attackSections(m.Attacks, "")
	for _, r := range m.Capacities {
		d.capacitySection(r, "")
	}
	d.historySection(m.History)
	for _, run := range m.Runs {
		d.heading("The machine" + m.label(run))
		d.tuck("Its CPU, system and settings", manifestTable(run.Manifest))
	}
	return d
}

// runSections adds the evidence of one run. A section with nothing to show leaves itself out.
func (d *Document) runSections(run *runs.Run, label string) {
	d.costSection(run.Bench, label)
	d.hashSection(run.Bench, label)
	d.scaleSection(run.Bench, label)
	d.variantsSection(run, label)
	d.attackSections(run.Attacks, label)
	d.capacitySection(run.Capacity, label)
}

func (d *Document) variantsSection(run *runs.Run, label string) {
	c := compareVariants(run)
	if c == nil || len(c.Rows) == 0 {
		return
	}
	d.heading(variantsTitle(c) + label)
	d.draw(ratioChart(c, cpus.Batch))
	d.show(meansTable(c))
}

func manifestTable(m runfolder.Manifest) *table.Table {
	const notFound = "none found"
	t := table.New("", "")
	t.Add("CPU", strings.TrimSuffix(m.CPU+", "+m.CPUModel, ", "))
	t.Add("Cores", coresOf(m.Machine))
	t.Add("System", m.OS+"/"+m.Arch)
	t.Add("Hypervisor", cmp.Or(m.Hypervisor, notFound))
	t.Add("Emulator", cmp.Or(m.Emulator, notFound))
	t.Add("Governor", cmp.Or(m.Governor, notFound))
	t.Add("Back ends", m.Backends.String()+"; instruction set "+cmp.Or(m.Backends.ISA, "unknown"))
	t.Add("Build", shortCommit(m.Commit)+", "+m.GoVersion)
	t.Add("Started", m.Started.Format(time.RFC3339))
	t.Add("Settings", m.Settings.String())
	t.Add("Features", strings.Join(m.Features, " "))
	return t
}
