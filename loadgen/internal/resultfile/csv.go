package resultfile

import (
	"encoding/base64"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/internal/textfile"
)

// csvColumns is how many vegeta writes.
const csvColumns = 12

// separators are what spreadsheets put between cells.
const separators = ",;\t"

// wholeRow joins the lines of a row whose error message has line breaks.
func wholeRow(row string, lines *textfile.Lines) string {
	const longest = 1 << 20 // so that a stray quotation mark does not swallow the file
	for strings.Count(row, `"`)%2 == 1 && len(row) < longest && lines.Next() {
		row += "\n" + lines.Text()
	}
	return row
}

var roundedTime = regexp.MustCompile(`^"?\d[.,]\d+[Ee]\+?\d+`)

var errRoundedTime = errors.New("a spreadsheet has rounded the time to a number like 1.8E+18; " +
	"use the file as vegeta encode wrote it")

// explainRow adds the cause, where vegeta's decoder shows one.
func explainRow(err error) error {
	if number, ok := errors.AsType[*strconv.NumError](err); ok {
		return fmt.Errorf("%w: %.20q stands where a whole number belongs", errNoResult, number.Num)
	}
	if _, ok := errors.AsType[base64.CorruptInputError](err); ok {
		return fmt.Errorf("%w: its body or its headers are not in base64", errNoResult)
	}
	if errors.Is(err, csv.ErrFieldCount) {
		return fmt.Errorf("%w: every row must have %d cells, with no title above", errNoResult, csvColumns)
	}
	return errNoResult
}

// withCommas rewrites a row that a spreadsheet has saved with another separator,
// or with empty cells after vegeta's twelve.
func withCommas(row string) string {
	at := strings.IndexAny(row, separators)
	if at < 0 {
		return row
	}
	asVegetaWroteIt := row[at] == ',' && strings.Count(row, ",") < csvColumns
	if asVegetaWroteIt {
		return row
	}
	r := csv.NewReader(strings.NewReader(row))
	r.Comma = rune(row[at])
	cells, err := r.Read()
	if err != nil || len(cells) < csvColumns || strings.Join(cells[csvColumns:], "") != "" {
		return row
	}
	var out strings.Builder
	_ = csv.NewWriter(&out).WriteAll([][]string{cells[:csvColumns]}) // a strings.Builder takes anything
	return strings.TrimSuffix(out.String(), "\n")
}
