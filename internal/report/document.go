package report

import (
	"strings"

	"github.com/sigbench/sigbench/internal/table"
)

// A Document is paragraphs and tables that can be written as text or Markdown.
type Document struct{ blocks []block }

type block struct {
	text   string
	strong bool
	table  *table.Table
}

func (d *Document) heading(text string) { d.blocks = append(d.blocks, block{text: text, strong: true}) }

func (d *Document) say(paragraphs ...string) {
	for _, text := range paragraphs {
		d.blocks = append(d.blocks, block{text: text})
	}
}

func (d *Document) warn(warnings []string) {
	for _, warning := range warnings {
		d.say("Warning: " + warning + ".")
	}
}

func (d *Document) show(t *table.Table) {
	if len(t.Rows) > 0 {
		d.blocks = append(d.blocks, block{table: t})
	}
}

// Text returns the document for a terminal.
func (d *Document) Text() string {
	var parts []string
	for _, b := range d.blocks {
		if b.table != nil {
			parts = append(parts, b.table.Text())
		} else {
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
		default:
			parts = append(parts, table.Escape(b.text)+"\n")
		}
	}
	return strings.Join(parts, "\n")
}
