// Package resultfile decodes vegeta's result files as users really have them.
//
// Vegeta writes gob, JSON and CSV. On their way here the files pass through jq, spreadsheets and
// PowerShell, or are cut off by a full disk. [NewDecoder] tells the format from the first bytes, reads
// what can be read, and otherwise says where the damage is and what is likely to have done it.
package resultfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/internal/textfile"
)

// ErrCut ends a file whose last result is incomplete.
var ErrCut = errors.New("the file is cut off")

// gobMark is how gob names the type of a result, within the first gobMarkWithin bytes.
const (
	gobMark       = "\x06Result"
	gobMarkWithin = 32
)

// errGobAsText is past repair: the bytes that the shell's code page lacks are lost.
var errGobAsText = errors.New("these binary results were saved as text (UTF-16, or UTF-8 with a mark), " +
	"as > and | do in PowerShell, and that has destroyed them; attack again with -output FILE")

// bufferSize keeps the reads of a file of gigabytes few.
const bufferSize = 256 << 10

// NewDecoder returns a decoder that ends with [io.EOF] or [ErrCut]. Name is for messages.
func NewDecoder(r io.Reader, name string) vegeta.Decoder {
	in := bufio.NewReaderSize(r, bufferSize)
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
			return ErrCut
		case err != nil:
			return err
		case json.Unmarshal(object, result) != nil || result.Timestamp.IsZero():
			return lines.At(line, errNoResult)
		}
		return nil
	}
}

func newGobDecoder(in io.Reader, name string) vegeta.Decoder {
	decode := vegeta.NewDecoder(in)
	n := 0
	return func(result *vegeta.Result) error {
		n++
		switch err := decode(result); {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return ErrCut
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
	asJSON := vegeta.NewJSONDecoder(&feed)
	asCSV := vegeta.NewCSVDecoder(&feed)
	return func(result *vegeta.Result) error {
		text := nextFilled(lines)
		if text == "" {
			return cmp.Or(lines.Err(), io.EOF)
		}
		decode := asJSON
		if text[0] != '{' {
			text = withCommas(wholeRow(text, lines))
			decode = asCSV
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
			return ErrCut
		}
		return lines.At(line, explainRow(err))
	}
}

// nextFilled passes over empty lines and empty rows. It returns "" at the end.
func nextFilled(lines *textfile.Lines) string {
	for lines.Next() {
		text := strings.Trim(lines.Text(), " ")
		if strings.Trim(text, separators) != "" {
			return text
		}
	}
	return ""
}
