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

type blockKind uint8

const (
	paragraphBlock blockKind = iota
	leadBlock
	headingBlock
	warningBlock
	tableBlock
	chartsBlock
	// Only text and Markdown show the rest.
	subheadingBlock
	itemBlock
	verbatimBlock
	foldBlock
)

// A block has text, a table or charts, as its kind says.
type block struct {
	kind   blockKind
	text   string
	table  *table.Table
	charts []chart.Chart
	lines  []string  // below an item
	inner  *Document // in a fold
}

func (d *Document) add(b block) { d.blocks = append(d.blocks, b) }

func (d *Document) heading(text string) { d.add(block{kind: headingBlock, text: text}) }

// say adds a paragraph, unless there is nothing to say.
func (d *Document) say(text string) {
	if text != "" {
		d.add(block{kind: paragraphBlock, text: text})
	}
}

func (d *Document) warn(warnings []string) {
	for _, warning := range warnings {
		d.add(block{kind: warningBlock, text: "Warning: " + warning + "."})
	}
}

// show adds a table, unless it has no rows.
func (d *Document) show(t *table.Table) {
	if len(t.Rows) > 0 {
		d.add(block{kind: tableBlock, table: t})
	}
}

// tuck adds a dense table, which a page shows only after a click on what it is.
func (d *Document) tuck(what string, t *table.Table) {
	if len(t.Rows) > 0 {
		d.add(block{kind: tableBlock, text: what, table: t})
	}
}

// draw puts a chart beside any that came just before, unless it has no points.
func (d *Document) draw(c chart.Chart) {
	if len(c.Legend()) == 0 {
		return
	}
	followsChart := len(d.blocks) > 0 && d.blocks[len(d.blocks)-1].kind == chartsBlock
	if !followsChart {
		d.add(block{kind: chartsBlock})
	}
	last := &d.blocks[len(d.blocks)-1]
	last.charts = append(last.charts, c)
}

// drawInParts is for a chart that may have a series for each of many schemes.
func (d *Document) drawInParts(c chart.Chart) {
	for _, part := range c.Split() {
		d.draw(part)
	}
}

// Text returns the document for a terminal.
func (d *Document) Text() string {
	var parts []string
	for _, b := range d.blocks {
		switch b.kind {
		case headingBlock, subheadingBlock, leadBlock, paragraphBlock, warningBlock:
			parts = append(parts, table.Printable(b.text)+"\n")
		case itemBlock:
			parts = append(parts, itemText(b))
		case verbatimBlock:
			parts = append(parts, verbatimText(b.text))
		case foldBlock:
			parts = append(parts, table.Printable(b.text)+"\n", b.inner.Text())
		case tableBlock:
			parts = append(parts, b.table.Text())
		}
	}
	return Inert(strings.Join(parts, "\n"))
}

// Markdown returns the document for a pull request or a job summary.
func (d *Document) Markdown() string {
	var parts []string
	for _, b := range d.blocks {
		switch b.kind {
		case headingBlock:
			parts = append(parts, "### "+table.Escape(b.text)+"\n")
		case subheadingBlock:
			parts = append(parts, "#### "+table.Escape(b.text)+"\n")
		case leadBlock, paragraphBlock, warningBlock:
			parts = append(parts, table.Escape(b.text)+"\n")
		case itemBlock:
			parts = append(parts, itemMarkdown(b))
		case verbatimBlock:
			parts = append(parts, verbatimMarkdown(b.text))
		case foldBlock:
			parts = append(parts, foldMarkdown(b))
		case tableBlock:
			parts = append(parts, b.table.Markdown())
		}
	}
	return Inert(strings.Join(parts, "\n"))
}
