// Package table lays out rows of text for a terminal, Markdown or a
// spreadsheet. Whatever a cell holds, it stays text in each.
package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Table is a header and rows. Cells may be missing at the end of a row.
type Table struct {
	Header []string
	Rows   [][]string
}

// New returns a table with no rows.
func New(header ...string) *Table { return &Table{Header: header} }

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// allRows includes the header.
func (t *Table) allRows() [][]string { return append([][]string{t.Header}, t.Rows...) }

// figure matches a cell that starts like a number, or stands for the lack of one.
var figure = regexp.MustCompile(`^([-+~≥]? ?[\d.]|~|-?$)`)

// NumericColumns reports which columns hold figures, and so align to the right.
func (t *Table) NumericColumns() []bool {
	numeric := make([]bool, len(t.Header))
	for i := 1; i < len(numeric); i++ { // the first holds names
		hasText := func(row []string) bool { return i < len(row) && !figure.MatchString(row[i]) }
		numeric[i] = !slices.ContainsFunc(t.Rows, hasText)
	}
	return numeric
}

// Printable replaces the characters that could steer a terminal or break a line.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return '\ufffd'
		}
		return r
	}, s)
}

// Text returns the table in aligned columns.
func (t *Table) Text() string {
	widths := t.widths()
	numeric := t.NumericColumns()
	var out strings.Builder
	for _, row := range t.allRows() {
		padded := make([]string, len(row))
		for i, cell := range row {
			pad := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell))
			if numeric[i] {
				padded[i] = pad + Printable(cell)
			} else {
				padded[i] = Printable(cell) + pad
			}
		}
		line := strings.Join(padded, "  ")
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}

func (t *Table) widths() []int {
	widths := make([]int, len(t.Header))
	for _, row := range t.allRows() {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	return widths
}
