package template

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A URL is one with placeholders. Whatever reads and tidies URLs would escape their
// braces, so it is given Masked, which has a plain word in place of each.
type URL struct {
	Masked string
	slots  []slot
}

const maskStart = "sigbench-placeholder-"

var (
	mask = regexp.MustCompile(maskStart + `(\d+)-`)
	// pastHost matches the start of a URL that has got as far as its path or its query.
	pastHost = regexp.MustCompile(`^[^/?#]*//[^/?#]*[/?#]`)
	// openEscape matches the end of a text if a value would complete a percent sign there.
	openEscape = regexp.MustCompile(`%.?$`)
)

// ParseURL refuses a placeholder that could change where a request goes.
func ParseURL(written string) (*URL, error) {
	t, err := parse(written)
	switch {
	case err != nil:
		return nil, err
	case strings.Contains(written, maskStart):
		return nil, errors.New("a URL with placeholders cannot hold " + maskStart)
	case len(t.slots) > 0 && !pastHost.MatchString(t.slots[0].before):
		return nil, fmt.Errorf("%s could change the host; a placeholder must come after the / "+
			"that starts the path", t.slots[0].written)
	}
	for _, s := range t.slots {
		if openEscape.MatchString(s.before) {
			return nil, fmt.Errorf("%s follows a %% in the URL; write that as %%25", s.written)
		}
	}
	masked := t.with(func(i int, _ slot) string { return fmt.Sprint(maskStart, i, "-") })
	return &URL{Masked: masked, slots: t.slots}, nil
}

// Unmask puts the placeholders back into what has become of Masked, or of a part of it.
func (u *URL) Unmask(masked string) string {
	return u.split(masked).with(func(_ int, s slot) string { return s.written })
}

func (u *URL) split(masked string) (t text) {
	done := 0
	for _, m := range mask.FindAllStringSubmatchIndex(masked, -1) {
		number, _ := strconv.Atoi(masked[m[2]:m[3]]) // ParseURL wrote it
		s := u.slots[number]
		s.before = masked[done:m[0]]
		s.escape = inURL
		t.slots = append(t.slots, s)
		done = m[1]
	}
	t.end = masked[done:]
	return t
}

// markSegments finds the slots that may make up a segment of the path, with only dots beside them.
func (t text) markSegments() {
	canBeDots := false
	for i, s := range t.slots {
		if strings.Contains(s.before, "?") {
			return
		}
		slash := strings.LastIndexByte(s.before, '/')
		canBeDots = (canBeDots || slash >= 0) && strings.Trim(s.before[slash+1:], ".") == ""
		if canBeDots {
			t.slots[i].escape = asSegment
		}
	}
}
