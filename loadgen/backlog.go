package loadgen

import (
	"hash/fnv"
	"math/bits"
	"strings"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/trend"
)

// A backlog estimates how fast the target's queue grew during an attack, in a
// fixed amount of memory.
//
// A queue that is 3 % overloaded makes each request in it wait 30 ms longer for
// every second later that it comes. But not every request is in it: a refusal or
// a cache hit may pass it by, and another route may be slower without any queue.
// So the backlog follows the quickest, the mean and the slowest latency over time: of
// each route, and of all requests under each of several ceilings, which leave out
// what is slower anyway. It reports the steepest rise that is not noise.
type backlog struct {
	duration time.Duration
	bands    [latencyBands]trend.Timeline
	routes   [routeGroups]trend.Timeline
}

const (
	// routeGroups bounds the memory. Routes share a group by a hash of their names.
	routeGroups = 32
	// latencyBands end at 16 ms, 32 ms and so on up to 8 s; the last has no end.
	latencyBands = 11
	firstCeiling = 16 * time.Millisecond
)

func newBacklog(duration time.Duration) backlog { return backlog{duration: duration} }

func (b *backlog) add(o *outcome) {
	if o.due < 0 || o.due >= b.duration {
		return
	}
	p := trend.Point{Time: float64(o.due), Value: float64(o.latency())}
	progress := p.Time / float64(b.duration)
	b.bands[latencyBand(o.latency())].Add(progress, p)
	b.routes[routeGroup(o)].Add(progress, p)
}

func latencyBand(latency time.Duration) int {
	doublings := bits.Len64(uint64(latency / firstCeiling))
	return min(doublings, latencyBands-1)
}

// routeGroup keeps a route's invalid requests apart from its valid ones.
func routeGroup(o *outcome) uint32 {
	hash := fnv.New32a()
	if o.target != nil {
		route, _, _ := strings.Cut(o.target.URL, "?")
		hash.Write([]byte(o.target.Method))
		hash.Write([]byte(route))
		hash.Write([]byte(o.target.Name))
	}
	return (hash.Sum32() + uint32(o.kind)) % routeGroups
}

// growth is in seconds of queue gained a second.
func (b *backlog) growth() (steepest float64) {
	var below trend.Timeline
	for _, band := range b.bands {
		if band == nil {
			continue
		}
		below.Merge(band)
		steepest = max(steepest, below.Growth())
	}
	for _, route := range b.routes {
		steepest = max(steepest, route.Growth())
	}
	return steepest
}
