// Package table lays out rows of text for a terminal, Markdown or a
// spreadsheet. Whatever a cell holds, it stays text in each.
package table

import (
	"regexp"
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

var figure = regexp.MustCompile(`^([-+~≥]? ?[\d.]|~|-?$)`)

// Numeric reports whether a column holds figures, which align to the right.
func (t *Table) Numeric(column int) bool {
	for _, row := range t.Rows {
		if column < len(row) && !figure.MatchString(row[column]) {
			return false
		}
	}
	return column > 0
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
	rows := append([][]string{t.Header}, t.Rows...)
	widths, numeric := make([]int, len(t.Header)), make([]bool, len(t.Header))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for i := range numeric {
		numeric[i] = t.Numeric(i)
	}
	var out strings.Builder
	for _, row := range rows {
		padded := make([]string, len(row))
		for i, cell := range row {
			if pad := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); numeric[i] {
				padded[i] = pad + Printable(cell)
			} else {
				padded[i] = Printable(cell) + pad
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(padded, "  "), " ") + "\n")
	}
	return out.String()
}
