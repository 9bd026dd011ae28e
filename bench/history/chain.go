package history

import "math"

// A link is a commit's level relative to the commit that it was measured against.
// Absolute times move with the machine from day to day, and a gate's ratios do
// not, so its series multiplies the ratios up.
type link struct {
	parent   *link
	level    float64 // a logarithm
	variance float64 // of level: the sum over the links from the root
}

// distance returns the change from one link to another, as a logarithm, and its
// standard error. Errors above their common ancestor cancel.
func distance(from, to *link) (change, standardError float64) {
	above := map[*link]bool{}
	for l := from; l != nil; l = l.parent {
		above[l] = true
	}
	common := to
	for !above[common] {
		common = common.parent
	}
	return to.level - from.level, math.Sqrt(from.variance + to.variance - 2*common.variance)
}

// clearly is how many standard errors make a change real.
const clearly = 3

func (s *Series) chain(commits [][]observation, threshold float64) {
	first := commits[0][0]
	root := &link{level: math.Log(first.value.Base)}
	links, previous := map[string]*link{first.entry.Base: root}, root
	s.Points = []Point{{first.entry.Base, first.Time, first.value.Base}}
	var shifted, shiftedVariance float64
	for _, group := range commits {
		o := group[len(group)-1] // the latest measurement of the commit
		parent := links[o.entry.Base]
		if parent == nil { // nothing is known of the gap, so it counts as level
			parent, links[o.entry.Base] = previous, previous
		}
		l := &link{parent, parent.level + math.Log(o.Value/o.value.Base), parent.variance + o.Error*o.Error}
		s.Points = append(s.Points, Point{o.Commit, o.Time, math.Exp(l.level)})
		if change, noise := distance(previous, l); matters(change, threshold) && math.Abs(change) > clearly*noise {
			s.Shifts = append(s.Shifts, Shift{Commit: o.Commit, From: math.Exp(previous.level), To: math.Exp(l.level)})
			shifted, shiftedVariance = shifted+change, shiftedVariance+noise*noise
		}
		links[o.Commit], previous = l, l
	}
	change, noise := distance(root, previous)
	if change -= shifted; matters(change, threshold) && math.Abs(change) > clearly*math.Sqrt(noise*noise+shiftedVariance) {
		s.Drift = math.Expm1(change)
	}
}

func matters(logChange, threshold float64) bool {
	return math.Abs(math.Expm1(logChange)) > max(threshold, 1e-9)
}
