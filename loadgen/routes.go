package loadgen

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// MostTargets is how many names a summary gives results for. Each takes a histogram.
const MostTargets = 50

// OtherTargets is the name under which the rest are pooled.
const OtherTargets = "(other targets)"

// longestName keeps a summary small, and a table readable.
const longestName = 200

// shortened returns a route as a summary has it.
func shortened(route string) string {
	if len(route) > longestName {
		route = route[:longestName] + "…"
	}
	return strings.ToValidUTF8(route, "")
}

// routes are the names that the results of some targets go under.
type routes struct {
	names    []string // the last is OtherTargets
	ofTarget []uint8  // its place among those
}

// newRoutes gives a name of their own to those with the most weight, and sets each target's Route.
func newRoutes(all []*unsigned.Target) routes {
	var names []string
	weights := map[string]float64{}
	for _, t := range all {
		t.Route = shortened(t.Route)
		if weights[t.Route] == 0 {
			names = append(names, t.Route)
		}
		weights[t.Route] += weightOf(t)
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(weights[b], weights[a]) })
	places := map[string]int{}
	var r routes
	for place, name := range names[:min(len(names), MostTargets)] {
		places[name] = place
		r.names = append(r.names, name)
	}
	r.names = append(r.names, OtherTargets)
	for _, t := range all {
		place, hasOwn := places[t.Route]
		if !hasOwn {
			place = len(r.names) - 1
		}
		t.Route = r.names[place]
		r.ofTarget = append(r.ofTarget, uint8(place))
	}
	return r
}
