// Package trend tells a steady rise from noise, in a fixed amount of memory.
//
// A [Timeline] cuts a stretch of time into windows, and keeps the lowest, the mean and the highest
// value of each. Through each of these three series it lays a line that outliers hardly move, and it
// believes the slope only if Student's test finds it far beyond the scatter of the points.
package trend

// mostWindows is enough to tell a trend from noise.
const mostWindows = 64

// A Point is a value at a time.
type Point struct{ Time, Value float64 }

// A window sums up the points of one stretch of time.
type window struct {
	count                float64
	lowest, highest, sum Point
}

func (w *window) merge(other window) {
	if other.count == 0 {
		return
	}
	if w.count == 0 || other.lowest.Value < w.lowest.Value {
		w.lowest = other.lowest
	}
	if w.count == 0 || other.highest.Value > w.highest.Value {
		w.highest = other.highest
	}
	w.count += other.count
	w.sum.Time += other.sum.Time
	w.sum.Value += other.sum.Value
}

func (w *window) mean() Point { return Point{Time: w.sum.Time / w.count, Value: w.sum.Value / w.count} }

// A Timeline is a stretch of time, cut into equal windows. It is nil while it is empty.
type Timeline []window

// Add takes in a point. Progress, from 0 to 1, is where in the stretch it lies.
func (t *Timeline) Add(progress float64, p Point) {
	place := min(int(progress*mostWindows), mostWindows-1)
	t.at(place).merge(window{count: 1, lowest: p, highest: p, sum: p})
}

// Merge takes in the points of another timeline of the same stretch.
func (t *Timeline) Merge(other Timeline) {
	for place, w := range other {
		t.at(place).merge(w)
	}
}

func (t *Timeline) at(place int) *window {
	if *t == nil {
		*t = make(Timeline, mostWindows)
	}
	return &(*t)[place]
}

// coarser returns the timeline in half as many windows.
func (t Timeline) coarser() Timeline {
	halved := make(Timeline, len(t)/2)
	for i, w := range t {
		halved[i/2].merge(w)
	}
	return halved
}

// Growth returns the steepest rise of value over time that is not noise, or zero. It tries
// ever wider windows, so that each holds one of the points that rise even if those are rare.
func (t Timeline) Growth() (steepest float64) {
	for ; len(t) >= fewestPoints; t = t.coarser() {
		var lowest, mean, highest []Point
		for _, w := range t {
			if w.count > 0 {
				lowest = append(lowest, w.lowest)
				mean = append(mean, w.mean())
				highest = append(highest, w.highest)
			}
		}
		steepest = max(steepest, rise(lowest), rise(mean), rise(highest))
	}
	return steepest
}
