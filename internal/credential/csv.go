package credential

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/textfile"
)

// A layout is what the header row says about the rows below it.
type layout struct {
	delimiter         rune
	width             int
	key, secret, area int // area is -1 if there is no such column
}

// ReadCSV reads a table with the columns key, secret and optionally area. Rows
// above the header are a title. No error quotes a secret.
func ReadCSV(r io.Reader, name string) (Set, error) {
	lines := textfile.NewLines(r, name)
	var table *layout
	var set Set
	seen := map[string]int{}
	for lines.Next() {
		header, err := parseHeader(lines.Text())
		if err != nil {
			return nil, lines.Here(err)
		}
		if header != nil { // also where two files were joined
			table = header
		}
		if header != nil || table == nil {
			continue
		}
		key, err := table.parseRow(lines.Text())
		first, repeated := seen[key.ID]
		switch {
		case err != nil:
			return nil, lines.Here(err)
		case repeated && set[first] != key:
			return nil, lines.Here(errors.New("this key is already listed above with another secret or area"))
		case !repeated && key.ID != "":
			seen[key.ID], set = len(set), append(set, key)
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, lines.Err()
	case table == nil:
		return nil, lines.At(1, errors.New("no header row names the columns key and secret"))
	case len(set) == 0:
		return nil, lines.Here(errors.New("there is no key below the header"))
	}
	return set, nil
}

// cells splits a row. Spaces around a cell are padding unless it is quoted.
func cells(row string, delimiter rune) ([]string, error) {
	row = strings.TrimRight(row, " ")
	if strings.TrimSpace(row) == "" {
		return nil, nil
	}
	r := csv.NewReader(strings.NewReader(row))
	r.Comma, r.TrimLeadingSpace = delimiter, delimiter != '\t'
	all, err := r.Read()
	if err != nil {
		return nil, errors.New("the quotation marks do not pair up; quote the whole cell and double any inside it")
	}
	for i := range all {
		if _, column := r.FieldPos(i); !strings.HasPrefix(row[column-1:], `"`) {
			all[i] = strings.TrimSpace(all[i])
		}
	}
	return all, nil
}

func parseHeader(row string) (*layout, error) {
	if row = strings.ToLower(row); !strings.Contains(row, "secret") {
		return nil, nil
	}
	for _, delimiter := range ",;\t|" {
		names, _ := cells(row, delimiter)
		for i := range names {
			names[i] = strings.TrimSpace(names[i])
		}
		l := &layout{delimiter, len(names), slices.Index(names, "key"), slices.Index(names, "secret"), slices.Index(names, "area")}
		if l.key < 0 || l.secret < 0 {
			continue
		}
		for _, column := range []int{l.key, l.secret, l.area} {
			if column >= 0 && slices.Contains(names[column+1:], names[column]) {
				return nil, fmt.Errorf("two columns are called %s", names[column])
			}
		}
		return l, nil
	}
	return nil, nil
}

// rounded is what a spreadsheet makes of a long run of digits.
var rounded = regexp.MustCompile(`^\d[.,]\d+E\+\d+$`)

// parseRow returns the zero Key for an empty row.
func (l *layout) parseRow(row string) (key plain.Key, err error) {
	all, err := cells(row, l.delimiter)
	if err != nil || strings.Join(all, "") == "" {
		return key, err
	}
	if len(all) > l.width && strings.Join(all[l.width:], "") != "" {
		return key, fmt.Errorf("the row has %d cells and the header %d; quote a cell that holds %q", len(all), l.width, l.delimiter)
	}
	cell := func(i int) string {
		if i < 0 || i >= len(all) {
			return ""
		}
		return all[i]
	}
	key = plain.Key{ID: cell(l.key), Secret: cell(l.secret), Area: cell(l.area)}
	switch {
	case key.ID == "":
		return key, errors.New("the key is empty")
	case key.Secret == "":
		return key, errors.New("the secret is empty")
	case strings.ContainsFunc(key.ID+key.Secret+key.Area, func(r rune) bool { return !unicode.IsPrint(r) }):
		return key, errors.New("a cell holds an invisible character, such as a tab or a no-break space; type it again")
	case rounded.MatchString(key.ID) || rounded.MatchString(key.Secret):
		return key, errors.New("a spreadsheet has rounded the key or secret to a number like 1.2E+15; format the column as text and enter it again")
	}
	return key, textfile.CheckUTF8(key.ID, key.Secret, key.Area)
}
