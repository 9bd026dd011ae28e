// Package template fills the placeholders of a request, such as {{seq}} and {{data.id}}.
//
// A value stays text where it lands. The text around each placeholder is read once, to
// settle how its values are escaped there. Where there is no way to escape them, as in a
// header, every cell of the column is checked before the attack. So filling a request
// cannot fail, and allocates nothing.
package template

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A source is where a placeholder's values come from.
type source uint8

const (
	sequence source = iota
	uuid
	unixTime
	randomInt
	data
	braces // two that open no placeholder
)

// A slot is a placeholder, and the text before it.
type slot struct {
	before  string
	written string // with its braces
	source  source
	escape  escape

	low  int64  // of randomInt
	span uint64 // from there to its highest

	columnName string // of data
	column     int
}

// A text is slots, and what follows the last.
type text struct {
	slots []slot
	end   string
}

const opening, closing = "{{", "}}"

// parse leaves the slots' escapes to its caller.
func parse(written string) (t text, err error) {
	for {
		start := strings.Index(written, opening)
		if start < 0 {
			t.end = written
			return t, nil
		}
		for strings.HasPrefix(written[start+1:], opening) { // as in {{{seq}}}
			start++
		}
		length := strings.Index(written[start:], closing)
		if length < 0 {
			return t, errors.New("a {{ is never closed; for two braces that are text, write {{open}}")
		}
		end := start + length + len(closing)
		s := slot{before: written[:start], written: written[start:end]}
		if err := s.setSource(); err != nil {
			return t, err
		}
		t.slots = append(t.slots, s)
		written = written[end:]
	}
}

var plainSources = map[string]source{"seq": sequence, "uuid": uuid, "unix": unixTime, "open": braces}

func (s *slot) setSource() error {
	name := strings.TrimSpace(s.written[len(opening) : len(s.written)-len(closing)])
	if source, ok := plainSources[name]; ok {
		s.source = source
		return nil
	}
	if bounds, ok := strings.CutPrefix(name, "int:"); ok {
		return s.setBounds(bounds)
	}
	if column, ok := strings.CutPrefix(name, "data."); ok && column != "" {
		s.source = data
		s.columnName = column
		return nil
	}
	return fmt.Errorf("{{%.30s}} is unknown; there are {{seq}}, {{uuid}}, {{unix}}, {{int:LOW:HIGH}} "+
		"and {{data.COLUMN}}, and {{open}} for two braces", name)
}

func (s *slot) setBounds(bounds string) error {
	left, right, _ := strings.Cut(bounds, ":")
	low, errLow := strconv.ParseInt(left, 10, 64)
	high, errHigh := strconv.ParseInt(right, 10, 64)
	if errLow != nil || errHigh != nil || low > high {
		return fmt.Errorf("%.60s needs two whole numbers, the lower first, as in {{int:1:100}}", s.written)
	}
	s.source = randomInt
	s.low = low
	s.span = uint64(high - low) // right even if it overflows
	return nil
}

// with returns the text with what f gives in place of each slot.
func (t text) with(f func(i int, s slot) string) string {
	var out strings.Builder
	for i, s := range t.slots {
		out.WriteString(s.before)
		out.WriteString(f(i, s))
	}
	return out.String() + t.end
}

func (t text) escapeAll(e escape) {
	for i := range t.slots {
		t.slots[i].escape = e
	}
}
