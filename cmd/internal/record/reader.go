package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/sigbench/sigbench/internal/textfile"
)

// An entry is a record as read. If err is set, only the name may be of use.
type entry struct {
	record
	line int
	err  error
}

// readEntry reads one line, or an indented object from its { to its }.
func readEntry(lines *textfile.Lines) (e entry, ok bool) {
	text := ""
	for text == "" {
		if !lines.Next() {
			return e, false
		}
		text = strings.TrimSpace(lines.Text())
	}
	e.line = lines.Number()
	if text == "{" {
		text = readIndented(lines)
	}
	e.err = parse(text, &e.record)
	return e, true
}

// readIndented reads on from a line with only a {, to one that starts with a }.
func readIndented(lines *textfile.Lines) string {
	object := []byte("{")
	for len(object) < textfile.MaxLine && lines.Next() {
		line := lines.Text()
		object = append(object, '\n')
		object = append(object, line...)
		if strings.HasPrefix(line, "}") {
			break
		}
	}
	return string(object)
}

// parse words its own errors: those of encoding/json quote the input, which may
// be part of a secret.
func parse(text string, r *record) error {
	if err := textfile.CheckUTF8(text); err != nil {
		return err
	}
	if text[0] != '{' {
		return errors.New("a record must be a JSON object, one on each line")
	}
	err := json.Unmarshal([]byte(text), r)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("the JSON is broken or cut off at byte %d of the record", syntax.Offset)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the field %s has the wrong type", wrong.Field)
	}
	return err
}
