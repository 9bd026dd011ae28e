package benchdata

import (
	"encoding/json"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/internal/textfile"
)

var (
	colour = regexp.MustCompile(`\x1b\[[0-9;]*[A-Za-z]`)
	// What CI logs put before a line: a time, perhaps in brackets, after the job
	// and step of a downloaded GitHub log or before GitLab's stream number.
	logPrefix = regexp.MustCompile(`^(?:[^\t]*\t[^\t]*\t)?\x{feff}?\[?(?:\d{4}[-/]\d\d[-/]\d\d[T ])?` +
		`\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z| ?[-+]\d\d:?\d\d)?\]?:? (?:\d\d[OE][ +])?`)
)

// An event is a line of go test -json.
type event struct{ Action, Package, Output string }

// unwrap gives p the lines that go test printed, without what a CI log or -json
// put around them.
func unwrap(lines *textfile.Lines, p *parser) error {
	events := joiner{parser: p, unfinished: map[string]string{}}
	for lines.Next() {
		line := withoutLogMarks(lines.Text())
		e, isEvent := parseEvent(line)
		var err error
		switch {
		case isEvent:
			err = events.add(e)
		case strings.HasPrefix(line, `{"Time":`):
			err = lines.Here(errors.New("this event of go test -json is broken or cut off"))
		default:
			err = p.read(line)
		}
		if err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	return events.flush()
}

func withoutLogMarks(line string) string {
	line = colour.ReplaceAllString(line, "")
	line = logPrefix.ReplaceAllString(line, "")
	return strings.TrimLeft(line, " \t")
}

func parseEvent(line string) (e event, ok bool) {
	if !strings.HasPrefix(line, "{") {
		return e, false
	}
	err := json.Unmarshal([]byte(line), &e)
	return e, err == nil && e.Action != ""
}

// A joiner joins the pieces into which go test -json cuts a line.
type joiner struct {
	parser     *parser
	unfinished map[string]string // by package, whose events may be interleaved
}

func (j joiner) add(e event) error {
	text := j.unfinished[e.Package] + e.Output
	end := strings.LastIndexByte(text, '\n') + 1
	j.unfinished[e.Package] = text[end:]
	return j.pass(e.Package, text[:end])
}

// flush passes on the lines that never ended.
func (j joiner) flush() error {
	for _, pkg := range slices.Sorted(maps.Keys(j.unfinished)) {
		if err := j.pass(pkg, j.unfinished[pkg]); err != nil {
			return err
		}
	}
	return nil
}

func (j joiner) pass(pkg, text string) error {
	for line := range strings.Lines(text) {
		if pkg != "" {
			j.parser.config["pkg"] = pkg
		}
		if err := j.parser.read(strings.TrimLeft(line, " \t")); err != nil {
			return err
		}
	}
	return nil
}
