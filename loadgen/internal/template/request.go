package template

import (
	"bytes"
	"fmt"
	"iter"
	"slices"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/datafile"
)

// A Request is the parts of one that have placeholders.
type Request struct {
	uri, body text
	headers   []header
	boundary  string // of a multipart body
	table     *datafile.Table
}

type header struct {
	index int // in the view
	value text
}

// Parse takes the view of a request that was made with u.Masked. It returns nil if
// there is nothing to fill in.
func Parse(view *core.Request, u *URL) (*Request, error) {
	r := &Request{uri: u.split(string(view.URI))}
	r.uri.markSegments()
	var contentType string
	for i, h := range view.Headers {
		value, err := parse(string(h.Value))
		if err != nil {
			return nil, fmt.Errorf("the header %s: %w", h.Name, err)
		}
		if bytes.EqualFold(h.Name, []byte("Content-Type")) {
			contentType = string(h.Value)
		}
		if len(value.slots) > 0 {
			value.escapeAll(inHeader)
			r.headers = append(r.headers, header{index: i, value: value})
		}
	}
	var err error
	r.body, r.boundary, err = parseBody(string(view.Body), contentType)
	if err != nil {
		return nil, fmt.Errorf("the body: %w", err)
	}
	if len(r.uri.slots)+len(r.headers)+len(r.body.slots) == 0 {
		return nil, nil
	}
	return r, nil
}

// dataSlots yields those that take a cell. A nil Request has none.
func (r *Request) dataSlots() iter.Seq[*slot] {
	return func(yield func(*slot) bool) {
		if r == nil {
			return
		}
		texts := []text{r.uri, r.body}
		for _, h := range r.headers {
			texts = append(texts, h.value)
		}
		for _, t := range texts {
			for i := range t.slots {
				if t.slots[i].source == data && !yield(&t.slots[i]) {
					return
				}
			}
		}
	}
}

// AppendColumns adds the columns that r uses, and the list lacks.
func (r *Request) AppendColumns(names []string) []string {
	for s := range r.dataSlots() {
		if !slices.Contains(names, s.columnName) {
			names = append(names, s.columnName)
		}
	}
	return names
}

// Bind gives requests their table, which must have their columns. It fails if a cell
// cannot go where one of them would put it.
func Bind(requests []*Request, table *datafile.Table) error {
	type use struct {
		column   int
		escape   escape
		boundary string
	}
	checked := map[use]bool{}
	for _, r := range requests {
		for s := range r.dataSlots() {
			r.table = table
			s.column = table.Column(s.columnName)
			u := use{column: s.column, escape: s.escape, boundary: r.boundary}
			if checked[u] {
				continue
			}
			checked[u] = true
			check := func(cell []byte) error { return u.escape.check(cell, u.boundary) }
			if err := table.Check(u.column, check); err != nil {
				return err
			}
		}
	}
	return nil
}
