package history

import (
	"math"

	"github.com/aclements/go-moremath/stats"
)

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

// The chances that noise shows as a shift anywhere in a chain, and as its drift.
const chainShiftRate, chainDriftRate = 0.02, 0.01

// highEnd is how many standard errors the high end of a gate's 95 % interval
// counts as, whatever the number of rounds.
const highEnd = 2

// margin returns the multiple of its standard error that noise in v exceeds at
// the given rate. The error is estimated from a few rounds, so the tails are Student's.
func margin(v value, rate float64) float64 {
	const fewestRounds = 8 // of any gate; it stands in where an entry does not say
	rounds := max(v.Rounds, fewestRounds)
	kept := rounds - 2*(rounds/8) // by the gate's trimmed mean
	t := stats.InvCDF(stats.TDist{V: float64(kept - 1)})
	return highEnd * t(1-rate/2) / t(0.975)
}

func (s *Series) chain(commits [][]observation, threshold float64) {
	first := commits[0][0]
	root := &link{level: math.Log(first.value.Base)}
	links, previous := map[string]*link{first.entry.Base: root}, root
	s.Points = []Point{{first.entry.Base, first.Time, first.value.Base}}
	shiftRate := chainShiftRate / float64(len(commits))
	var shifted, shiftedVariance float64
	for _, group := range commits {
		o := group[len(group)-1] // the latest measurement of the commit
		parent := links[o.entry.Base]
		if parent == nil { // nothing is known of the gap, so it counts as level
			parent, links[o.entry.Base] = previous, previous
		}
		l := &link{parent, parent.level + math.Log(o.Value/o.value.Base), parent.variance + o.Error*o.Error}
		s.Points = append(s.Points, Point{o.Commit, o.Time, math.Exp(l.level)})
		change, noise := distance(previous, l)
		if matters(math.Expm1(change), threshold) && math.Abs(change) > margin(o.value, shiftRate)*noise {
			from, to := math.Exp(previous.level), math.Exp(l.level)
			s.Shifts = append(s.Shifts, Shift{Commit: o.Commit, From: from, To: to})
			shifted, shiftedVariance = shifted+change, shiftedVariance+noise*noise
		}
		links[o.Commit], previous = l, l
	}
	change, noise := distance(root, previous)
	change -= shifted
	noise = math.Sqrt(noise*noise + shiftedVariance)
	if matters(math.Expm1(change), threshold) && math.Abs(change) > margin(value{}, chainDriftRate)*noise {
		s.Drift = math.Expm1(change)
	}
}
