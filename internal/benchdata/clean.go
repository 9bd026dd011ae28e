package benchdata

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/sigbench/sigbench/internal/textfile"
)

var (
	colour = regexp.MustCompile(`\x1b\[[0-9;]*[A-Za-z]`)
	// What CI logs put before a line: a time, perhaps in brackets, after the job
	// and step of a downloaded GitHub log or before GitLab's stream number.
	logPrefix = regexp.MustCompile(`^(?:[^\t]*\t[^\t]*\t)?\x{feff}?\[?(?:\d{4}[-/]\d\d[-/]\d\d[T ])?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z| ?[-+]\d\d:?\d\d)?\]?:? (?:\d\d[OE][ +])?`)
	failure   = regexp.MustCompile(`^(--- FAIL: |FAIL(\s|$)|panic: )`)
	// When a benchmark prints, its name and its figures end up on different lines.
	nameFirst   = regexp.MustCompile(`^(Benchmark[^\sa-z]\S*|Benchmark)(\s|$)`)
	figuresOnly = regexp.MustCompile(`^\d+\s+[\d.]+ \S+/op(\s|$)`)
	wholeResult = regexp.MustCompile(`^\S+\s+\d+\s+\S+\s+\S*/\S|^\S+\s+\d+(\s+[-+\d.e]+\s+\S+)+$`)
	cutResult   = regexp.MustCompile(`^\S+\s+\d+(\s+[\d.]+(\s+(ns?|\S+/o?))?)?$`)
)

// A cleaner turns what people save into plain benchmark format.
type cleaner struct {
	lines *textfile.Lines
	out   strings.Builder
	// origins has the input's line number for each line of out.
	origins []int

	named   string            // a benchmark whose figures have yet to come
	partial map[string]string // unfinished lines of go test -json, by package
	pkg     string
}

func clean(r io.Reader, name string) (*cleaner, error) {
	c := &cleaner{lines: textfile.NewLines(r, name), partial: map[string]string{}}
	for c.lines.Next() {
		line := strings.TrimSpace(logPrefix.ReplaceAllString(colour.ReplaceAllString(c.lines.Text(), ""), ""))
		var event struct{ Action, Package, Output string }
		var err error
		switch {
		case strings.HasPrefix(line, "{") && json.Unmarshal([]byte(line), &event) == nil && event.Action != "":
			err = c.addOutput(event.Package, event.Output)
		case strings.HasPrefix(line, `{"Time":`):
			err = errors.New("this event of go test -json is broken or cut off")
		default:
			err = c.add(line)
		}
		if err != nil {
			return nil, c.lines.Here(err)
		}
	}
	return c, c.lines.Err()
}

// addOutput joins the pieces into which go test -json cuts a line.
func (c *cleaner) addOutput(pkg, output string) error {
	text := c.partial[pkg] + output
	for {
		line, rest, whole := strings.Cut(text, "\n")
		if c.partial[pkg] = text; !whole {
			return nil
		}
		if pkg != c.pkg && pkg != "" { // the events of packages may be interleaved
			c.pkg = pkg
			c.emit("pkg: " + pkg)
		}
		if err := c.add(strings.TrimSpace(line)); err != nil {
			return err
		}
		text = rest
	}
}

func (c *cleaner) add(line string) error {
	name := nameFirst.FindStringSubmatch(line)
	switch {
	case failure.MatchString(line):
		return errors.New("go test failed here, so results may be missing: " + line[:min(len(line), 80)])
	case name != nil && cutResult.MatchString(line):
		return errors.New("the result is cut off")
	case name != nil && !wholeResult.MatchString(line):
		c.named = name[1]
	case name == nil && c.named != "" && figuresOnly.MatchString(line):
		c.emit(c.named + " " + line)
		c.named = ""
	case name != nil || !strings.HasPrefix(line, "Benchmark"): // and not "Benchmarking…"
		c.emit(line)
	}
	return nil
}

func (c *cleaner) emit(line string) {
	if longest := 60 << 10; len(line) < longest { // benchfmt reads no longer line, and no result is one
		c.out.WriteString(line + "\n")
		c.origins = append(c.origins, c.lines.Number())
	}
}
