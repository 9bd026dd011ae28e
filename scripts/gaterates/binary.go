package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/perf/benchfmt"
)

// A benchmark is named as in the gate's rows.
type benchmark struct{ Package, Name string }

func (b benchmark) String() string { return b.Package + " " + b.Name }

// pattern selects the benchmark, as for go test -bench.
func (b benchmark) pattern() string {
	parts := strings.Split("Benchmark"+b.Name, "/")
	for i, part := range parts {
		parts[i] = "^" + regexp.QuoteMeta(part) + "$"
	}
	return strings.Join(parts, "/")
}

// A binary is a package's tests, and how to start them.
type binary struct {
	path, dir string
	env       []string
}

// A sample is one line of a binary's results.
type sample struct {
	name            string // with the suffix for GOMAXPROCS, if that is not 1
	seconds, allocs float64
}

const (
	// oneThread makes the collector's work a part of the benchmark's time.
	oneThread = "-test.cpu=1"
	// stripped binaries link sooner, and have their code in the same places.
	stripped = "-ldflags=-s -w"
)

func iterations(n int) string { return fmt.Sprintf("-test.benchtime=%dx", n) }

// iterationsIn returns how many iterations fit a time, and at least one.
func iterationsIn(d time.Duration, seconds float64) int {
	const most = 1e9 // as in package testing
	return int(max(min(d.Seconds()/seconds, most), 1))
}

// build compiles a package's tests as they are in the copy. The side keeps its files apart.
func (l *lab) build(ctx context.Context, p *pkg, side string, flags ...string) (binary, error) {
	b := binary{
		path: filepath.Join(l.binaryDir, side+digest(p.ImportPath, flags)+".test.exe"),
		dir:  l.repo.path(p.Dir),
	}
	args := slices.Concat([]string{"test", "-c", "-vet=off", "-o", b.path, stripped}, flags)
	_, err := l.repo.run(ctx, "go", append(args, p.ImportPath)...)
	return b, err
}

// baseBinary builds once for each package and flags. No edit may be in place.
func (l *lab) baseBinary(ctx context.Context, p *pkg, flags ...string) (binary, error) {
	key := digest(p.ImportPath, flags)
	if b, isBuilt := l.binaries[key]; isBuilt {
		return b, nil
	}
	b, err := l.build(ctx, p, "base", flags...)
	if err == nil {
		l.binaries[key] = b
	}
	return b, err
}

// run starts a process for the benchmarks that the flags select.
func (b binary) run(ctx context.Context, flags ...string) (samples []sample, err error) {
	const patience = 5 * time.Minute // -test.timeout does not end a benchmark that hangs
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	out, err := output(ctx, b.dir, b.env, b.path, append([]string{"-test.run=^$"}, flags...)...)
	if err != nil {
		return nil, err
	}
	reader := benchfmt.NewReader(bytes.NewReader(out), b.path)
	for reader.Scan() {
		if result, ok := reader.Result().(*benchfmt.Result); ok {
			s := sample{name: result.Name.String()}
			s.seconds, _ = result.Value("sec/op")
			s.allocs, _ = result.Value("allocs/op")
			samples = append(samples, s)
		}
	}
	return samples, reader.Err()
}

var threadsSuffix = regexp.MustCompile(`-\d+$`)

// sample runs one benchmark in a process of its own. Of repeats it returns the quickest.
func (b binary) sample(ctx context.Context, of benchmark, flags ...string) (sample, error) {
	samples, err := b.run(ctx, append([]string{"-test.bench=" + of.pattern()}, flags...)...)
	if err != nil {
		return sample{}, err
	}
	samples = slices.DeleteFunc(samples, func(s sample) bool {
		isNamed := s.name == of.Name || threadsSuffix.ReplaceAllString(s.name, "") == of.Name
		return !isNamed || s.seconds <= 0
	})
	if len(samples) == 0 {
		return sample{}, fmt.Errorf("%s gives no time; leave it out with -skip", of)
	}
	return slices.MinFunc(samples, func(a, b sample) int { return cmp.Compare(a.seconds, b.seconds) }), nil
}

// pace returns the quickest of some short runs.
func (b binary) pace(ctx context.Context, of benchmark, flags ...string) (sample, error) {
	return b.sample(ctx, of, append([]string{"-test.benchtime=1ms", "-test.count=10"}, flags...)...)
}
