package loadgen

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/textfile"
)

// errCut ends a file whose last result is incomplete.
var errCut = errors.New("the file is cut off")

// ReadResults summarises a vegeta result file in gob, JSON or CSV, in a fixed
// amount of memory. Of a file that is cut off it takes what is whole, and sets Cut.
func ReadResults(r io.Reader, name string) (*Summary, error) {
	decode := newDecoder(r, name)
	var t *tally
	var first, last time.Duration // counted from t.start
	var label string
	var foreign bool
	for {
		var o outcome
		err := decode(&o.result)
		switch {
		case t == nil && (errors.Is(err, io.EOF) || errors.Is(err, errCut)):
			return nil, fmt.Errorf("%s holds no whole result in vegeta's gob, JSON or CSV format", name)
		case errors.Is(err, io.EOF) || errors.Is(err, errCut):
			t.start, t.left, t.end = t.start.Add(first), t.left-first, t.end-first
			s := t.summary(coveredBy(last-first, t.counts.Requests))
			s.Name, s.Cut, s.Unscheduled = label, errors.Is(err, errCut), foreign
			return s, nil
		case err != nil:
			return nil, err
		case t == nil:
			t, label = newTally(o.result.Timestamp, 0), o.result.Attack
		}
		o.restore(t.start)
		foreign = foreign || !o.unsent && o.result.Headers[serviceHeader] == nil
		first, last = min(first, o.due), max(last, o.due)
		t.add(&o)
	}
}

// restore undoes asResult, as far as a file can.
func (o *outcome) restore(start time.Time) {
	r := &o.result
	o.due, o.unsent = r.Timestamp.Sub(start), strings.HasPrefix(r.Error, unsentPrefix)
	o.sent, o.done = o.due, o.due+r.Latency
	if service, err := strconv.ParseInt(r.Headers.Get(serviceHeader), 10, 64); err == nil {
		o.sent = o.done - time.Duration(service)
	}
	if o.ready = o.sent; o.unsent { // whose fault a delay was is not in the file
		o.ready = o.done
	}
	o.kind = kind(max(slices.Index(kindNames[:], r.Headers.Get(kindHeader)), 0))
	o.judge()
}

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
			return fmt.Errorf("%s: result %d is damaged (if this is several files joined, name each): %w", name, n, err)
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
	next := func() (text string) {
		for text == "" && lines.Next() {
			if text = strings.Trim(lines.Text(), " "); strings.Trim(text, ",;\t") == "" {
				text = ""
			}
		}
		return text
	}
	return func(result *vegeta.Result) error {
		text, decode := next(), asJSON
		if text == "" {
			return cmp.Or(lines.Err(), io.EOF)
		}
		if text[0] != '{' {
			for decode = asCSV; strings.Count(text, `"`)%2 == 1 && len(text) < 1<<20 && lines.Next(); {
				text += "\n" + lines.Text() // an error message with a line break
			}
			text = withCommas(text)
		}
		feed.WriteString(text + "\n")
		line := lines.Number()
		if decode(result) == nil && !result.Timestamp.IsZero() {
			return nil
		} else if next() == "" && lines.Err() == nil {
			return errCut
		}
		return lines.At(line, errNoResult)
	}
}

// withCommas rewrites a row that a spreadsheet has saved with another separator,
// or with empty cells after vegeta's twelve.
func withCommas(row string) string {
	const columns = 12
	at := strings.IndexAny(row, ",;\t")
	if at < 0 || row[at] == ',' && strings.Count(row, ",") < columns {
		return row
	}
	r := csv.NewReader(strings.NewReader(row))
	r.Comma = rune(row[at])
	cells, err := r.Read()
	if err != nil || len(cells) < columns || strings.Join(cells[columns:], "") != "" {
		return row
	}
	var out strings.Builder
	_ = csv.NewWriter(&out).WriteAll([][]string{cells[:columns]}) // a strings.Builder takes anything
	return strings.TrimSuffix(out.String(), "\n")
}
