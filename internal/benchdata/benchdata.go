// Package benchdata reads files in the Go benchmark format into series of
// samples, and summarises them as benchstat does.
//
// Saved output is seldom clean, and benchstat passes over any line that it does not
// understand. Here a line takes three steps, so that no result is lost in silence:
// unwrap strips what a CI log or -json put around it, splitLine finds a name and
// figures amid what the benchmark printed, and a parser joins those that ended up
// on different lines.
package benchdata

import (
	"io"
	"slices"
	"strings"

	"github.com/aclements/go-moremath/stats"
	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/textfile"
)

// Confidence is the level of every interval, as in benchstat.
const Confidence = 0.95

// Seconds is the unit that ns/op is read into.
const Seconds = "sec/op"

// A Key identifies a series. Name lacks the word Benchmark, and keeps a -cpu suffix.
type Key struct {
	Pkg  string `json:"pkg,omitempty"`
	Name string `json:"name"`
	Unit string `json:"unit"`
}

// Base returns the name without its -cpu suffix.
func (k Key) Base() string {
	base, parts := benchfmt.Name(k.Name).Parts()
	name := string(base)
	for _, part := range parts {
		if part[0] != '-' {
			name += string(part)
		}
	}
	return name
}

// Part returns the value of /key=value in the name, or "".
func (k Key) Part(key string) string {
	_, rest, _ := strings.Cut(k.Base(), "/"+key+"=")
	value, _, _ := strings.Cut(rest, "/")
	return value
}

// A File is the series of one benchmark file.
type File struct {
	Keys   []Key               // of the series with a finite sample, in order of appearance
	Values map[Key][]float64   // the finite samples
	Config map[string][]string // the distinct values of goos, goarch, cpu and TimingKey
	Units  benchfmt.UnitMetadataMap
	// NotFinite counts the samples that are NaN or infinite.
	NotFinite map[Key]int
	// Warnings name, with file and line, whatever did not become a sample.
	Warnings []string
}

// Read reads benchmark output as people save it: also from go test -v or -json,
// or out of a CI log. A malformed result or a failure is an error with its line.
func Read(r io.Reader, name string) (*File, error) {
	lines := textfile.NewLines(r, name)
	p := newParser(lines)
	if err := unwrap(lines, p); err != nil {
		return nil, err
	}
	return p.finish()
}

// ReadFile is Read for a path, or "-" for standard input.
func ReadFile(path string) (*File, error) {
	r, name, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return Read(r, name)
}

// Find returns the samples of a benchmark named without its -cpu suffix, or nil.
func (f *File) Find(base, unit string) []float64 {
	for _, key := range f.Keys {
		if key.Unit == unit && strings.HasPrefix(key.Name, base) && key.Base() == base {
			return f.Values[key]
		}
	}
	return nil
}

// Sample prepares values for benchmath, which would sort them in place.
func Sample(values []float64) *benchmath.Sample {
	return benchmath.NewSample(slices.Clone(values), &benchmath.DefaultThresholds)
}

// Summarize returns the median and its interval.
func Summarize(values []float64) benchmath.Summary {
	return benchmath.AssumeNothing.Summary(Sample(values), Confidence)
}

// Median is the centre of Summarize, without the cost of an interval.
func Median(values []float64) float64 { return stats.Sample{Xs: values}.Quantile(0.5) }

// TimingKey is the configuration line in which the suite says what a sample's time is.
// Without it, that is the mean of the sample's operations, as in go test.
const TimingKey = "sigbench-timing"

// FastestTurn is the timing of samples that are made of many short turns.
const FastestTurn = "fastest turn"
