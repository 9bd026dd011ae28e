package benchdata

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchunit"

	"github.com/sigbench/sigbench/internal/textfile"
)

var (
	failure  = regexp.MustCompile(`--- FAIL: |^FAIL(?:\s|$)|^panic: `)
	comment  = regexp.MustCompile(`^(?:#|//) `)
	unitLine = regexp.MustCompile(`^Unit\s+\S+(?:\s+\S+=\S*)+$`)
	// The header may follow the output of the first benchmark on the same line.
	headerStart = regexp.MustCompile(`goos: [a-z0-9]+$`)
	setting     = regexp.MustCompile(`(goos|goarch|pkg|cpu|` + TimingKey + `):(?:[ \t]+(.*))?$`)
	packageEnd  = regexp.MustCompile(`^(?:PASS$|ok  \t)`)
)

// A parser collects the lines of go test into a File.
type parser struct {
	file     *File
	lines    *textfile.Lines
	units    benchfmt.Reader
	config   map[string]string
	inHeader bool
	waiting  *waiting
	noted    map[Key]bool // what has had its warning
}

// waiting is a benchmark whose figures may yet come on a later line.
type waiting struct {
	benchLine
	pkg  string
	line int
}

func newParser(lines *textfile.Lines) *parser {
	return &parser{
		file: &File{
			Values:    map[Key][]float64{},
			Config:    map[string][]string{},
			NotFinite: map[Key]int{},
		},
		lines:  lines,
		config: map[string]string{},
		noted:  map[Key]bool{},
	}
}

func (p *parser) read(line string) error {
	const longestQuote = 80
	text := strings.TrimSpace(line)
	switch {
	case text == "" || comment.MatchString(text):
		return nil
	case failure.MatchString(text):
		quote := text[:min(len(text), longestQuote)]
		return p.lines.Here(errors.New("go test failed here, so results may be missing: " + quote))
	case p.readSetting(text):
		return nil
	case unitLine.MatchString(text):
		return p.readUnit(text)
	case packageEnd.MatchString(text):
		return p.settle("")
	}
	return p.readResult(splitLine(line))
}

// readSetting reports whether text is a line of the header.
func (p *parser) readSetting(text string) bool {
	found := setting.FindStringSubmatch(text)
	if found == nil {
		p.inHeader = false
		return false
	}
	whole, key, value := found[0], found[1], found[2]
	standsAlone := whole == text
	mayFollowText := p.inHeader || headerStart.MatchString(text)
	p.inHeader = standsAlone || mayFollowText && !nameAndTab.MatchString(text)
	if p.inHeader {
		p.config[key] = value
	}
	return p.inHeader
}

func (p *parser) readUnit(text string) error {
	p.units.Reset(strings.NewReader(text), "") // which keeps the units so far
	for p.units.Scan() {
		if wrong, ok := p.units.Result().(*benchfmt.SyntaxError); ok {
			return p.lines.Here(errors.New(wrong.Msg))
		}
	}
	return nil
}

func (p *parser) readResult(l benchLine) error {
	if l.name == "" {
		return p.readNameless(l)
	}
	running := p.waiting != nil && p.waiting.announced
	if running && !l.announced && l.figures == "" {
		return nil // the benchmark prints a name
	}
	if err := p.settle(l.name); err != nil {
		return err
	}
	here := &waiting{benchLine: l, pkg: p.config["pkg"], line: p.lines.Number()}
	// After a name that go test announced, unsure figures may be the benchmark's own output.
	complete := l.sure || l.figures != "" && !l.announced
	if complete {
		return p.add(here, l.figures)
	}
	p.waiting = here
	return nil
}

// readNameless gives the figures of a line to the benchmark that waits for them.
func (p *parser) readNameless(l benchLine) error {
	if !l.sure {
		return nil
	}
	w := p.waiting
	if w == nil {
		p.warn(p.lines.Number(), Key{}, "these figures follow no benchmark's name, and are left out")
		return nil
	}
	p.waiting = nil
	return p.add(w, l.figures)
}

// settle stops waiting, because the benchmark named next starts or the run ends.
func (p *parser) settle(next string) error {
	w := p.waiting
	p.waiting = nil
	switch {
	case w == nil:
	case w.figures != "":
		return p.add(w, w.figures)
	case w.damaged():
		return p.lines.At(w.line, errors.New("the benchmark result is malformed or cut off"))
	case w.announced || w.skipped(next):
		p.warn(w.line, Key{Pkg: w.pkg, Name: w.name}, w.name+" has no figures")
	}
	return nil
}

// damaged allows for a count alone, which is what a benchmark with no metric has.
func (w *waiting) damaged() bool {
	noMetric := w.announced && countAlone.MatchString(w.rest)
	return likeFigures.MatchString(w.rest) && !noMetric
}

// skipped reports whether go test -v named the benchmark, and then neither its
// results nor its sub-benchmarks.
func (w *waiting) skipped(next string) bool {
	rest, prefixed := strings.CutPrefix(next, w.name)
	followed := prefixed && (rest == "" || rest[0] == '-' || rest[0] == '/')
	return w.rest == "" && w.name != "Benchmark" && !followed
}

// noteMachine records the header that a result stands under.
func (p *parser) noteMachine() {
	f := p.file
	for _, name := range []string{"goos", "goarch", "cpu", TimingKey} {
		if value := p.config[name]; value != "" && !slices.Contains(f.Config[name], value) {
			f.Config[name] = append(f.Config[name], value)
		}
	}
}

func (p *parser) add(w *waiting, figures string) error {
	p.noteMachine()
	f := p.file
	for pair := range slices.Chunk(strings.Fields(figures), 2) {
		value, err := strconv.ParseFloat(pair[0], 64)
		if err != nil {
			return p.lines.At(w.line, fmt.Errorf("the benchmark result is malformed: %w", err))
		}
		value, unit := benchunit.Tidy(value, pair[1])
		key := Key{Pkg: w.pkg, Name: strings.TrimPrefix(w.name, "Benchmark"), Unit: unit}
		if math.IsNaN(value) || math.IsInf(value, 0) {
			f.NotFinite[key]++
			p.warn(w.line, key, w.name+" has "+strings.Join(pair, " ")+"; such samples are left out")
			continue
		}
		if f.Values[key] == nil {
			f.Keys = append(f.Keys, key)
		}
		f.Values[key] = append(f.Values[key], value)
	}
	return nil
}

// warn keeps the first warning about each subject.
func (p *parser) warn(line int, subject Key, message string) {
	if p.noted[subject] {
		return
	}
	p.noted[subject] = true
	placed := p.lines.At(line, errors.New(message))
	p.file.Warnings = append(p.file.Warnings, placed.Error())
}

func (p *parser) finish() (*File, error) {
	if w := p.waiting; w != nil && w.announced && w.figures == "" {
		return nil, p.lines.At(w.line, errors.New("the result is cut off"))
	}
	if err := p.settle(""); err != nil {
		return nil, err
	}
	p.file.Units = p.units.Units()
	return p.file, nil
}
