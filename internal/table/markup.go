package table

import (
	"encoding/csv"
	"strconv"
	"strings"
)

// zeroWidthSpace breaks up what Markdown would turn into a link, and does not show.
const zeroWidthSpace = "&#8203;"

var autolinks = strings.NewReplacer("://", ":"+zeroWidthSpace+"//", "www.", "www"+zeroWidthSpace+".")

// Escape makes text literal in Markdown: no markup, link, mention or HTML.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range Printable(text) {
		switch {
		case strings.ContainsRune(`<>&@#`, r):
			// GitHub finds mentions and references after it has undone escapes.
			out.WriteString("&#" + strconv.Itoa(int(r)) + ";")
			if r == '@' || r == '#' {
				out.WriteString(zeroWidthSpace)
			}
		case strings.ContainsRune("\\`*_[]|~$!", r):
			out.WriteString(`\` + string(r))
		default:
			out.WriteRune(r)
		}
	}
	return autolinks.Replace(out.String())
}

// Markdown returns the table in GitHub's and GitLab's Markdown.
func (t *Table) Markdown() string {
	var out strings.Builder
	out.WriteString(t.markdownRow(t.Header))
	for _, numeric := range t.NumericColumns() {
		if numeric {
			out.WriteString("| --: ")
		} else {
			out.WriteString("| --- ")
		}
	}
	out.WriteString("|\n")
	for _, row := range t.Rows {
		out.WriteString(t.markdownRow(row))
	}
	return out.String()
}

func (t *Table) markdownRow(row []string) string {
	var out strings.Builder
	for _, cell := range t.filled(row) {
		out.WriteString("| " + Escape(cell) + " ")
	}
	return out.String() + "|\n"
}

// filled returns a copy of a row with a cell for each column.
func (t *Table) filled(row []string) []string {
	cells := make([]string, len(t.Header))
	copy(cells, row)
	return cells
}

// CSV returns the table for a spreadsheet. Text that one would run as a formula
// gets an apostrophe before it.
func (t *Table) CSV() string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	for _, row := range t.allRows() {
		cells := make([]string, len(t.Header))
		for i, cell := range row {
			cells[i] = Printable(cell)
			if isFormula(cell) {
				cells[i] = "'" + cells[i]
			}
		}
		_ = w.Write(cells) // a strings.Builder takes anything
	}
	w.Flush()
	return out.String()
}

func isFormula(cell string) bool {
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return false
	}
	return strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0
}
