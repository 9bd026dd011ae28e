package loadgen

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/datafile"
	"github.com/sigbench/sigbench/loadgen/internal/template"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// MaxData is the size of the largest data file, in bytes.
const MaxData = 256 << 20

// Data is a CSV file with a header. Request number seq takes row seq modulo the rows.
type Data struct {
	Name string // for messages
	Text []byte
	// KeyColumn, if set, holds the ID of the key that signs each row's requests.
	KeyColumn string
}

// bind reads the columns that the targets use. A nil Data has none.
func (d *Data) bind(all []*unsigned.Target) (keys keyColumn, err error) {
	var templates []*template.Request
	var columns []string
	for _, t := range all {
		templates = append(templates, t.Template)
		columns = t.Template.AppendColumns(columns)
		if d == nil && len(columns) > 0 {
			return keys, fmt.Errorf("%s has {{data.%s}}, but there is no --data", t.Source, columns[0])
		}
	}
	if d == nil {
		return keys, nil
	}
	if d.KeyColumn != "" && !slices.Contains(columns, d.KeyColumn) {
		columns = append(columns, d.KeyColumn)
	}
	switch {
	case len(d.Text) > MaxData:
		return keys, fmt.Errorf("%s is larger than %d MiB", d.Name, MaxData>>20)
	case len(columns) == 0:
		return keys, fmt.Errorf("no target uses a column of %s; write {{data.COLUMN}} where one belongs", d.Name)
	}
	table, err := datafile.Read(d.Text, d.Name, columns)
	if err != nil {
		return keys, err
	}
	if d.KeyColumn != "" {
		keys = keyColumn{table: table, column: table.Column(d.KeyColumn)}
	}
	return keys, template.Bind(templates, table)
}

// A keyColumn names the key of each row. Its zero value is no such column.
type keyColumn struct {
	table  *datafile.Table
	column int
}

// among returns for each row the place of its key, or nil if there is no column.
func (c keyColumn) among(keys []*core.Key) (places []int32, err error) {
	if c.table == nil {
		return nil, nil
	}
	if len(keys) == 0 {
		return nil, errors.New("unsigned requests have no use for a column of keys")
	}
	byID := make(map[string]int32, len(keys))
	for i, key := range keys {
		byID[key.ID()] = int32(i)
	}
	places = make([]int32, 0, c.table.Rows())
	err = c.table.Check(c.column, func(id []byte) error {
		place, isKnown := byID[string(id)]
		if !isKnown { // not quoted: the column may be that of the secrets
			return errors.New("is the ID of none of the keys; give them all in --keys")
		}
		places = append(places, place)
		return nil
	})
	return places, err
}
