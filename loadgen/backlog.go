package loadgen

import (
	"hash/fnv"
	"math"
	"math/bits"
	"slices"
	"strings"
	"time"

	"github.com/aclements/go-moremath/stats"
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
	bands    [latencyBands]timeline
	routes   [routeGroups]timeline
}

const (
	// routeGroups bounds the memory. Routes share a group by a hash of their names.
	routeGroups = 32
	// latencyBands end at 16 ms, 32 ms and so on up to 8 s; the last has no end.
	latencyBands = 11
	firstCeiling = 16 * time.Millisecond
	// mostWindows is enough to tell a trend from noise.
	mostWindows = 64
	// fewestPoints leave two degrees of freedom beside a line.
	fewestPoints = 4
	// falseAlarm is the chance that noise passes for a trend. It is small because an
	// attack has hundreds of trends, and a search dozens of attacks.
	falseAlarm = 1e-5
)

func newBacklog(duration time.Duration) backlog {
	return backlog{duration: duration}
}

func (b *backlog) add(o *outcome) {
	if o.due < 0 || o.due >= b.duration {
		return
	}
	p := timing{due: float64(o.due), latency: float64(o.latency())}
	place := min(int(p.due/float64(b.duration)*mostWindows), mostWindows-1)
	one := window{count: 1, quickest: p, slowest: p, sum: p}
	band := min(bits.Len64(uint64(o.latency()/firstCeiling)), latencyBands-1)
	b.bands[band].add(place, one)
	b.routes[routeGroup(o)].add(place, one)
}

// routeGroup keeps a route's invalid requests apart from its valid ones.
func routeGroup(o *outcome) uint32 {
	hash := fnv.New32a()
	if o.target != nil {
		route, _, _ := strings.Cut(o.target.URL, "?")
		hash.Write([]byte(o.target.Method))
		hash.Write([]byte(route))
	}
	return (hash.Sum32() + uint32(o.kind)) % routeGroups
}

// growth is in seconds of queue gained a second.
func (b *backlog) growth() (steepest float64) {
	var below timeline
	for _, band := range b.bands {
		if band == nil {
			continue
		}
		for place, w := range band {
			below.add(place, w)
		}
		steepest = max(steepest, below.growth())
	}
	for _, route := range b.routes {
		steepest = max(steepest, route.growth())
	}
	return steepest
}

// A timing is when a request was due and how long it took, in nanoseconds.
type timing struct{ due, latency float64 }

// A window sums up the requests that were due in one stretch of the attack.
type window struct {
	count                  float64
	quickest, slowest, sum timing
}

func (w *window) merge(other window) {
	if other.count == 0 {
		return
	}
	if w.count == 0 || other.quickest.latency < w.quickest.latency {
		w.quickest = other.quickest
	}
	if w.count == 0 || other.slowest.latency > w.slowest.latency {
		w.slowest = other.slowest
	}
	w.count += other.count
	w.sum.due += other.sum.due
	w.sum.latency += other.sum.latency
}

// A timeline is an attack cut into equal windows. It is nil while it is empty.
type timeline []window

func (t *timeline) add(place int, w window) {
	if *t == nil {
		*t = make(timeline, mostWindows)
	}
	(*t)[place].merge(w)
}

// coarser returns the timeline in half as many windows.
func (t timeline) coarser() timeline {
	halved := make(timeline, len(t)/2)
	for i, w := range t {
		halved[i/2].merge(w)
	}
	return halved
}

// growth tries ever wider windows, so that each holds a dear request even if those are rare.
func (t timeline) growth() (steepest float64) {
	for ; len(t) >= fewestPoints; t = t.coarser() {
		var quickest, mean, slowest []timing
		for _, w := range t {
			if w.count > 0 {
				quickest = append(quickest, w.quickest)
				mean = append(mean, timing{w.sum.due / w.count, w.sum.latency / w.count})
				slowest = append(slowest, w.slowest)
			}
		}
		steepest = max(steepest, rise(quickest), rise(mean), rise(slowest))
	}
	return steepest
}

// rise returns the slope of latency over time, or zero if noise could explain it.
func rise(points []timing) float64 {
	if len(points) < fewestPoints {
		return 0
	}
	slope := medianSlope(points)
	if slope <= 0 {
		return 0
	}
	student := stats.TDist{V: float64(len(points) - 2)}
	if student.CDF(-slope/slopeError(points, slope)) > falseAlarm {
		return 0
	}
	return slope
}

// medianSlope is the Theil-Sen estimate, which one stall hardly moves.
func medianSlope(points []timing) float64 {
	slopes := make([]float64, 0, len(points)*(len(points)-1)/2)
	for i, late := range points {
		for _, early := range points[:i] {
			slopes = append(slopes, ratio(late.latency-early.latency, late.due-early.due))
		}
	}
	slices.Sort(slopes)
	return slopes[len(slopes)/2]
}

// slopeError is the standard error of a slope. It takes for noise only the scatter
// between neighbours: a slower wander is the queue itself.
func slopeError(points []timing, slope float64) float64 {
	// The mean distance between two normal values, in standard deviations.
	const meanDistance = 2 / math.SqrtPi
	var scatter float64
	times := []float64{points[0].due}
	for i, p := range points[1:] {
		before := points[i]
		scatter += math.Abs(p.latency - before.latency - slope*(p.due-before.due))
		times = append(times, p.due)
	}
	gaps := float64(len(points) - 1)
	deviation := scatter / gaps / meanDistance
	return deviation / math.Sqrt(gaps*stats.Variance(times))
}

// HeldByWorkers reports whether an attack's backlog stood before the generator's
// workers and not in the target, so that more workers might do more. Light is an
// attack with the same requests at a rate that the target took with ease.
//
// It compares means, because the workers in use are the rate times the mean service
// time whatever the mix, while any percentile may fall on the cheap requests.
func (s *Summary) HeldByWorkers(light *Summary) bool {
	const (
		// queued is the growth of the service time that shows a queue in the target.
		queued = 1.5
		// held is the wait for a worker, as a share of the service time, that matters.
		held = 0.05
	)
	service := meanOf(s.Histograms.Service)
	waited := meanOf(s.Histograms.Latency) - meanOf(s.Histograms.Lag) - service
	return waited > held*service && service < queued*meanOf(light.Histograms.Service)
}

func meanOf(h *Histogram) float64 {
	if h == nil {
		return 0
	}
	return h.hdr.Mean()
}
