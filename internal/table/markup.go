package table

import (
	"encoding/csv"
	"strconv"
	"strings"
)

// Escape makes text literal in Markdown: no markup, link, mention or HTML.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range Printable(text) {
		switch {
		case strings.ContainsRune(`<>&@#`, r):
			// GitHub finds mentions and references after it has undone escapes.
			out.WriteString("&#" + strconv.Itoa(int(r)) + ";")
			if r == '@' || r == '#' {
				out.WriteString("&#8203;")
			}
		case strings.ContainsRune("\\`*_[]|~$!", r):
			out.WriteString(`\` + string(r))
		default:
			out.WriteRune(r)
		}
	}
	return strings.NewReplacer("://", ":&#8203;//", "www.", "www&#8203;.").Replace(out.String())
}

// Markdown returns the table in GitHub's and GitLab's Markdown.
func (t *Table) Markdown() string {
	var out strings.Builder
	row := func(cell func(i int) string) {
		for i := range t.Header {
			out.WriteString("| " + cell(i) + " ")
		}
		out.WriteString("|\n")
	}
	row(func(i int) string { return Escape(t.Header[i]) })
	numeric := t.NumericColumns()
	row(func(i int) string { return map[bool]string{false: "---", true: "--:"}[numeric[i]] })
	for _, cells := range t.Rows {
		cells = append(cells, make([]string, len(t.Header))...)
		row(func(i int) string { return Escape(cells[i]) })
	}
	return out.String()
}

// CSV returns the table for a spreadsheet. Text that one would run as a formula
// gets an apostrophe before it.
func (t *Table) CSV() string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		cells := make([]string, len(t.Header))
		for i, cell := range row {
			cells[i] = Printable(cell)
			if _, err := strconv.ParseFloat(cell, 64); err != nil && strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
				cells[i] = "'" + cells[i]
			}
		}
		_ = w.Write(cells) // a strings.Builder takes anything
	}
	w.Flush()
	return out.String()
}
