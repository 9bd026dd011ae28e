package report

import (
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/report/chart"
	"github.com/sigbench/sigbench/internal/table"
)

// A Document is paragraphs and tables that can be written as text, Markdown or
// HTML. Only HTML shows its charts.
type Document struct {
	title  string
	blocks []block
}

type block struct {
	text    string
	strong  bool
	warning bool
	table   *table.Table
	charts  []chart.Chart
}

func (d *Document) heading(text string) { d.blocks = append(d.blocks, block{text: text, strong: true}) }

func (d *Document) say(paragraphs ...string) {
	for _, text := range paragraphs {
		d.blocks = append(d.blocks, block{text: text})
	}
}

func (d *Document) warn(warnings []string) {
	for _, warning := range warnings {
		d.blocks = append(d.blocks, block{text: "Warning: " + warning + ".", warning: true})
	}
}

func (d *Document) show(t *table.Table) {
	if len(t.Rows) > 0 {
		d.blocks = append(d.blocks, block{table: t})
	}
}

// draw puts charts beside any that came just before, and leaves out empty ones.
func (d *Document) draw(charts ...chart.Chart) {
	for _, c := range charts {
		if len(c.Legend()) == 0 {
			continue
		}
		if n := len(d.blocks); n == 0 || d.blocks[n-1].charts == nil {
			d.blocks = append(d.blocks, block{})
		}
		last := &d.blocks[len(d.blocks)-1]
		last.charts = append(last.charts, c)
	}
}

// Text returns the document for a terminal.
func (d *Document) Text() string {
	var parts []string
	for _, b := range d.blocks {
		if b.table != nil {
			parts = append(parts, b.table.Text())
		} else if b.charts == nil {
			parts = append(parts, table.Printable(b.text)+"\n")
		}
	}
	return strings.Join(parts, "\n")
}

// Markdown returns the document for a pull request or a job summary.
func (d *Document) Markdown() string {
	var parts []string
	for _, b := range d.blocks {
		switch {
		case b.table != nil:
			parts = append(parts, b.table.Markdown())
		case b.strong:
			parts = append(parts, "### "+table.Escape(b.text)+"\n")
		case b.charts == nil:
			parts = append(parts, table.Escape(b.text)+"\n")
		}
	}
	return strings.Join(parts, "\n")
}
