// Package benchdata reads files in the Go benchmark format into series of
// samples, and summarises them as benchstat does.
package benchdata

import (
	"io"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchmath"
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
	Keys   []Key // in order of appearance
	Values map[Key][]float64
	Config map[string][]string // the distinct values of goos, cpu and the like
	Units  benchfmt.UnitMetadataMap
}

// Read reads benchmark output. A malformed result is an error with its line.
func Read(r io.Reader, name string) (*File, error) {
	f := &File{Values: map[Key][]float64{}, Config: map[string][]string{}}
	reader := benchfmt.NewReader(r, name)
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, record
		case *benchfmt.Result:
			f.add(record)
		}
	}
	f.Units = reader.Units()
	return f, reader.Err()
}

func (f *File) add(r *benchfmt.Result) {
	for _, c := range r.Config {
		if !slices.Contains(f.Config[c.Key], string(c.Value)) {
			f.Config[c.Key] = append(f.Config[c.Key], string(c.Value))
		}
	}
	for _, v := range r.Values {
		key := Key{r.GetConfig("pkg"), r.Name.String(), v.Unit}
		if f.Values[key] == nil {
			f.Keys = append(f.Keys, key)
		}
		f.Values[key] = append(f.Values[key], v.Value)
	}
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
