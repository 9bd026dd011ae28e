// Package benchdata reads files in the Go benchmark format into series of
// samples, and summarises them as benchstat does.
package benchdata

import (
	"errors"
	"io"
	"math"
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
	Keys   []Key // in order of appearance
	Values map[Key][]float64
	Config map[string][]string // the distinct values of goos, goarch and cpu
	Units  benchfmt.UnitMetadataMap
}

// Read reads benchmark output as people save it: also from go test -v or -json,
// or out of a CI log. A malformed result or a failure is an error with its line.
func Read(r io.Reader, name string) (*File, error) {
	text, err := clean(r, name)
	if err != nil {
		return nil, err
	}
	f := &File{Values: map[Key][]float64{}, Config: map[string][]string{}}
	reader := benchfmt.NewReader(strings.NewReader(text.out.String()), name)
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			err = errors.New("the benchmark result is malformed: " + record.Msg)
		case *benchfmt.Result:
			err = f.add(record)
		}
		if _, line := reader.Result().Pos(); err != nil {
			return nil, text.lines.At(text.origins[line-1], err)
		}
	}
	f.Units = reader.Units()
	return f, reader.Err()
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

func (f *File) add(r *benchfmt.Result) error {
	for _, name := range []string{"goos", "goarch", "cpu"} {
		if value := r.GetConfig(name); value != "" && !slices.Contains(f.Config[name], value) {
			f.Config[name] = append(f.Config[name], value)
		}
	}
	for _, v := range r.Values {
		if math.IsNaN(v.Value) || math.IsInf(v.Value, 0) {
			return errors.New("the benchmark result is not a finite number")
		}
		key := Key{r.GetConfig("pkg"), r.Name.String(), v.Unit}
		if f.Values[key] == nil {
			f.Keys = append(f.Keys, key)
		}
		f.Values[key] = append(f.Values[key], v.Value)
	}
	return nil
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
