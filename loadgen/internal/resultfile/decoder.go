package loadgen

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/textfile"
)

// errCut ends a file whose last result is incomplete.
var errCut = errors.New("the file is cut off")

// gobMark is how gob names the type of a result, within the first gobMarkWithin bytes.
const (
	gobMark       = "\x06Result"
	gobMarkWithin = 32
)

// errGobAsText is past repair: the bytes that the shell's code page lacks are lost.
var errGobAsText = errors.New("these binary results were saved as text (UTF-16, or UTF-8 with a mark), " +
	"as > and | do in PowerShell, and that has destroyed them; attack again with -output FILE")

func newDecoder(r io.Reader, name string) vegeta.Decoder {
	in := bufio.NewReaderSize(r, 256<<10)
	raw, _ := in.Peek(utf8.UTFMax * gobMarkWithin)               // an error comes back with the first read
	text, _ := io.ReadAll(textfile.Decode(bytes.NewReader(raw))) // memory cannot fail
	switch {
	case isGob(raw) && !bytes.HasPrefix(raw, []byte("\ufeff")):
		return newGobDecoder(in, name)
	case bytes.Contains(text, []byte(gobMark)):
		return func(*vegeta.Result) error { return fmt.Errorf("%s: %w", name, errGobAsText) }
	case reformattedJSON.Match(text):
		return newObjectsDecoder(textfile.NewLines(in, name))
	}
	return newTextDecoder(textfile.NewLines(in, name))
}

func isGob(start []byte) bool {
	return bytes.Contains(start[:min(len(start), gobMarkWithin)], []byte(gobMark))
}

// reformattedJSON matches the start of an array or of an indented object, as jq writes them.
var reformattedJSON = regexp.MustCompile(`^[\s\x{feff}]*(\[|\{[ \t]*[\r\n])`)

var errNoResult = errors.New("this is not a result as vegeta encode writes it in JSON or CSV")

func newObjectsDecoder(lines *textfile.Lines) vegeta.Decoder {
	objects := textfile.NewObjects(lines)
	return func(result *vegeta.Result) error {
		object, line, err := objects.Next()
		switch {
		case errors.Is(err, textfile.ErrCut):
			return errCut
		case err != nil:
			return err
		case json.Unmarshal(object, result) != nil || result.Timestamp.IsZero():
			return lines.At(line, errNoResult)
		}
		return nil
	}
}

func newGobDecoder(in io.Reader, name string) vegeta.Decoder {
	decode, n := vegeta.NewDecoder(in), 0
	return func(result *vegeta.Result) error {
		n++
		switch err := decode(result); {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return errCut
		case err != nil && !errors.Is(err, io.EOF):
			return fmt.Errorf("%s: result %d is damaged (if this is several files joined, name each): %w",
				name, n, err)
		default:
			return err
		}
	}
}

// newTextDecoder feeds vegeta's decoders a line at a time, so that it knows where
// an error is, and whether anything follows it.
func newTextDecoder(lines *textfile.Lines) vegeta.Decoder {
	var feed bytes.Buffer
	asJSON, asCSV := vegeta.NewJSONDecoder(&feed), vegeta.NewCSVDecoder(&feed)
	return func(result *vegeta.Result) error {
		text, decode := nextFilled(lines), asJSON
		if text == "" {
			return cmp.Or(lines.Err(), io.EOF)
		}
		if text[0] != '{' {
			text, decode = withCommas(wholeRow(text, lines)), asCSV
		}
		feed.WriteString(text + "\n")
		line := lines.Number()
		err := decode(result)
		switch {
		case err == nil && !result.Timestamp.IsZero():
			return nil
		case roundedTime.MatchString(text):
			return lines.At(line, errRoundedTime)
		case nextFilled(lines) == "" && lines.Err() == nil:
			return errCut
		}
		return lines.At(line, explainRow(err))
	}
}

// nextFilled passes over empty lines and empty rows. It returns "" at the end.
func nextFilled(lines *textfile.Lines) string {
	for lines.Next() {
		if text := strings.Trim(lines.Text(), " "); strings.Trim(text, ",;\t") != "" {
			return text
		}
	}
	return ""
}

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

const csvColumns = 12

// withCommas rewrites a row that a spreadsheet has saved with another separator,
// or with empty cells after vegeta's twelve.
func withCommas(row string) string {
	at := strings.IndexAny(row, ",;\t")
	if at < 0 || row[at] == ',' && strings.Count(row, ",") < csvColumns {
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
