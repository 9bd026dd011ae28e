package benchdata

import (
	"regexp"
	"strings"
)

// go test prints a benchmark's name and a tab, runs it, and then prints its count
// of iterations and its figures. What the benchmark itself prints lands before
// the name or between the two, and need not end with a newline.

const (
	number = `[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf|infinity|nan))`
	figure = number + `\s+\S+`
	// A name as the go command wants it; Benchmarking is none.
	goName = `Benchmark(?:[^\s\p{Ll}]\S*)?`
)

var (
	nameAndTab   = regexp.MustCompile(`(` + goName + `) *\t`)
	nameFirst    = regexp.MustCompile(`^(` + goName + `)(?:\s|$)`)
	nameAnywhere = regexp.MustCompile(`(` + goName + `)\s`)
	// What benchstat takes for a result.
	plainResult = regexp.MustCompile(`^(Benchmark\S*)\s+\d+((?:\s+` + figure + `)+)$`)

	// Figures are told from a benchmark's own output by the padding that go test
	// puts before the first or, where tabs have become spaces, by its unit.
	paddedFigures = regexp.MustCompile(`\d\t +(` + figure + `(?:\s+` + figure + `)*)$`)
	timedFigures  = regexp.MustCompile(`\d\s+(` + number + `\s+(?:ns|sec)/op(?:\s+` + figure + `)*)$`)

	// What may follow a name in a result that is damaged.
	likeFigures = regexp.MustCompile(`^\d+(?:$|\s+[-+.\d]|\s.*/op)`)
	countAlone  = regexp.MustCompile(`^\d+$`)
	// Figures that end inside one of go test's units, as in 7 ns/o.
	cutUnit = regexp.MustCompile(`\s(?:\S+/|(?:ns|B|allocs)/o)$|^\s*\S+\s+ns?$`)
)

// A benchLine is what one line holds of a result. Any part may be missing.
type benchLine struct {
	name string
	// announced is set if a tab follows the name: go test has figures to add.
	announced bool
	rest      string // what follows the name
	figures   string // values and units
	// sure is set unless the figures could be output that looks like figures.
	sure bool
}

func splitLine(line string) benchLine {
	var l benchLine
	text := strings.TrimSpace(line)
	l.figures = lastGroup(paddedFigures, text)
	padded := l.figures != ""
	if !padded {
		l.figures = lastGroup(timedFigures, text)
	}
	l.sure = l.figures != ""

	l.findName(line)

	whole := plainResult.FindStringSubmatch(text)
	switch {
	case padded && l.name != "": // as go test wrote it
	case whole != nil:
		l.name = whole[1]
		l.figures = whole[2]
	case likeFigures.MatchString(l.rest) && !plainResult.MatchString(l.name+" "+l.rest):
		// Of 10 1 234 ns/op, the end alone would be a wrong number.
		l.dropFigures()
	}
	if cutUnit.MatchString(l.figures) {
		l.dropFigures()
	}
	return l
}

// findName tries the surest form of a name first.
func (l *benchLine) findName(line string) {
	at := nameAndTab.FindStringSubmatchIndex(line)
	l.announced = at != nil
	if at == nil {
		at = nameFirst.FindStringSubmatchIndex(line)
	}
	if at == nil && l.sure {
		at = nameAnywhere.FindStringSubmatchIndex(line)
	}
	if at == nil {
		return
	}
	matchEnd, nameStart, nameEnd := at[1], at[2], at[3]
	l.name = line[nameStart:nameEnd]
	l.rest = strings.TrimSpace(line[matchEnd:])
}

func (l *benchLine) dropFigures() {
	l.figures = ""
	l.sure = false
}

func lastGroup(re *regexp.Regexp, text string) string {
	groups := re.FindStringSubmatch(text)
	if groups == nil {
		return ""
	}
	return groups[len(groups)-1]
}
