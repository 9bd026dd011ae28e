package compare

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// A side is a benchmark file, and the package under which the other side knows
// its results if that is not their own.
type side struct {
	*benchdata.File
	otherPkg *string
}

func (s side) counterpart(key benchdata.Key) benchdata.Key {
	if s.otherPkg != nil {
		key.Pkg = *s.otherPkg
	}
	return key
}

func sides(old, cur *benchdata.File) (before, after side) {
	before, after = side{File: old}, side{File: cur}
	// A file of one package may have lost its pkg line to grep.
	a, b := packages(old), packages(cur)
	if len(a) == 1 && len(b) == 1 && (a[0] == "" || b[0] == "") {
		before.otherPkg, after.otherPkg = &b[0], &a[0]
	}
	return before, after
}

func packages(f *benchdata.File) (names []string) {
	for _, key := range f.Keys {
		if !slices.Contains(names, key.Pkg) {
			names = append(names, key.Pkg)
		}
	}
	return names
}

// addBenchmarks pairs the series of two files. The variant, if there is one,
// tells them from those of the folder's own bench.txt.
func (c *comparison) addBenchmarks(oldFile, curFile *benchdata.File, variant string) {
	old, cur := sides(oldFile, curFile)
	units := benchfmt.UnitMetadataMap{}
	maps.Copy(units, old.Units)
	maps.Copy(units, cur.Units)
	for _, key := range cur.Keys {
		before := old.Values[cur.counterpart(key)]
		if before == nil {
			continue
		}
		p := newPair(key, before, cur.Values[key], units.GetAssumption(key.Unit), direction(units, key.Unit))
		p.Package = words(key.Pkg, variant)
		// go test works B/s out from the time, so it is no second chance to be fooled.
		timeKey := benchdata.Key{Pkg: key.Pkg, Name: key.Name, Unit: benchdata.Seconds}
		p.repeats = key.Unit == "B/s" && cur.Values[timeKey] != nil
		c.pairs = append(c.pairs, p)
	}
	for _, key := range old.Keys {
		broke := cur.lostMedian(old.counterpart(key)) && !old.lostMedian(key)
		if broke && direction(units, key.Unit) != unknownDirection {
			c.doubt(words(key.Pkg, variant, key.Name, key.Unit) + " has become NaN or infinite")
		}
	}
	c.Added = append(c.Added, cur.alone(old, variant)...)
	c.Removed = append(c.Removed, old.alone(cur, variant)...)
	c.warn(old.Warnings...)
	c.warn(cur.Warnings...)
}

// lostMedian reports whether half the samples of a series, or more, are not finite.
func (s side) lostMedian(key benchdata.Key) bool {
	return s.NotFinite[key] >= max(len(s.Values[key]), 1)
}

// alone names the benchmarks that other lacks, and the units that it lacks of the rest.
func (s side) alone(other side, variant string) (names []string) {
	benchmark := func(key benchdata.Key) benchdata.Key { return benchdata.Key{Pkg: key.Pkg, Name: key.Name} }
	known, listed := map[benchdata.Key]bool{}, map[benchdata.Key]bool{}
	for _, key := range other.Keys {
		known[benchmark(key)] = true
	}
	for _, key := range s.Keys {
		theirs := s.counterpart(key)
		if other.Values[theirs] != nil {
			continue
		}
		if !known[benchmark(theirs)] {
			key = benchmark(key)
		}
		if !listed[key] {
			listed[key] = true
			names = append(names, words(key.Pkg, variant, key.Name, key.Unit))
		}
	}
	return names
}

// words joins the parts that are not empty.
func words(parts ...string) string {
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
}

// The directions of a unit, as factors that turn a rise into a gain.
const (
	lowerIsBetter    = -1
	unknownDirection = 0
	higherIsBetter   = 1
)

func direction(units benchfmt.UnitMetadataMap, unit string) int {
	return cmp.Or(units.GetBetter(unit), directionByName(unit))
}

func directionByName(unit string) int {
	measure, per, _ := strings.Cut(unit, "/")
	measure = measure[strings.LastIndexAny(measure, "-_")+1:]
	isTime := slices.Contains([]string{"sec", "ns", "us", "µs", "ms"}, measure)
	isRate := per == "s" || per == "sec"
	switch {
	case isTime && isRate: // a share of the time, spent well or badly
		return unknownDirection
	case isRate:
		return higherIsBetter
	case isTime || measure == "B":
		return lowerIsBetter
	}
	return unknownDirection
}
