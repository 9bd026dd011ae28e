package compare

import (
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
		before.otherPkg = &b[0]
		after.otherPkg = &a[0]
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
		after := cur.Values[key]
		p := newPair(key, before, after, units.GetAssumption(key.Unit), direction(units, key.Unit))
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
	known := map[benchdata.Key]bool{}
	for _, key := range other.Keys {
		known[withoutUnit(key)] = true
	}
	listed := map[benchdata.Key]bool{}
	for _, key := range s.Keys {
		theirs := s.counterpart(key)
		if other.Values[theirs] != nil {
			continue
		}
		if !known[withoutUnit(theirs)] {
			key = withoutUnit(key)
		}
		if !listed[key] {
			listed[key] = true
			names = append(names, words(key.Pkg, variant, key.Name, key.Unit))
		}
	}
	return names
}

func withoutUnit(key benchdata.Key) benchdata.Key {
	key.Unit = ""
	return key
}

// words joins the parts that are not empty.
func words(parts ...string) string {
	loose := strings.Join(parts, " ")
	return strings.Join(strings.Fields(loose), " ")
}
