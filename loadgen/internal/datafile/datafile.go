// Package datafile reads the table whose cells fill an attack's templates.
//
// People save such a table with a title above it, with any of four separators, and in any
// Unicode encoding. The templates say which columns they want, so the header is found by
// those names and not guessed. Only their cells are kept, end to end in one buffer.
package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/sigbench/sigbench/internal/textfile"
)

// A Table is some columns of a file.
type Table struct {
	name    string
	columns []string
	cells   []byte
	ends    []uint32 // of each cell, row after row
	lines   []uint32 // of each row
}

// Rows returns how many there are, which is at least one.
func (t *Table) Rows() int { return len(t.lines) }

// Column returns the number of a column that was asked for.
func (t *Table) Column(name string) int { return slices.Index(t.columns, name) }

// Cell returns a cell's text, which must not be changed.
func (t *Table) Cell(row, column int) []byte {
	i := row*len(t.columns) + column
	if i == 0 {
		return t.cells[:t.ends[0]]
	}
	return t.cells[t.ends[i-1]:t.ends[i]]
}

// Check calls f with each cell of a column, and says where the first error is.
func (t *Table) Check(column int, f func(cell []byte) error) error {
	for row, line := range t.lines {
		if err := f(t.Cell(row, column)); err != nil {
			return fmt.Errorf("%s:%d: the cell of %s %w", t.name, line, t.columns[column], err)
		}
	}
	return nil
}

// Read takes the named columns from a file of less than 1 GiB. No error quotes a cell.
func Read(file []byte, name string, columns []string) (*Table, error) {
	text, err := decode(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	h, err := findHeader(text, columns)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t := &Table{name: name, columns: columns}
	rows := h.below
	for rows.hasMore() {
		line := rows.line
		cells, err := rows.next()
		if err == nil {
			err = t.add(h, cells, line)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, line, err)
		}
	}
	if t.Rows() == 0 {
		return nil, fmt.Errorf("%s has no row below its header", name)
	}
	return t, nil
}

// workbookMarks begin the files of Excel and LibreOffice.
var workbookMarks = []string{"PK\x03\x04", "\xd0\xcf\x11\xe0"}

func decode(file []byte) ([]byte, error) {
	for _, mark := range workbookMarks {
		if bytes.HasPrefix(file, []byte(mark)) {
			return nil, errors.New("it is a workbook or an archive; save the sheet as CSV")
		}
	}
	text := bytes.NewBuffer(make([]byte, 0, len(file)+bytes.MinRead))
	_, err := text.ReadFrom(textfile.Decode(bytes.NewReader(file)))
	return bytes.TrimRight(text.Bytes(), textfile.CtrlZ), err
}

// add passes over an empty row, and over the header where two files were joined.
func (t *Table) add(h *header, cells [][]byte, line int) error {
	used := len(withoutEmptyEnd(cells))
	switch {
	case used == 0, h.isRepeatedBy(cells):
		return nil
	case used > len(h.names) && used > h.width:
		return fmt.Errorf("the row has %d cells and the header %d; quote a cell that holds %q",
			used, len(h.names), h.below.separator)
	case len(cells) < len(h.names):
		return fmt.Errorf("the row ends after cell %d of %d; remove it if it is a note or a total",
			len(cells), len(h.names))
	}
	for _, place := range h.places {
		if !utf8.Valid(cells[place]) {
			return textfile.ErrCodePage
		}
		t.cells = append(t.cells, cells[place]...)
		t.ends = append(t.ends, uint32(len(t.cells)))
	}
	t.lines = append(t.lines, uint32(line))
	return nil
}

func withoutEmptyEnd(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}
