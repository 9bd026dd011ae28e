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

// extend returns the link of a commit that was measured against l.
func (l *link) extend(v value) *link {
	return &link{
		parent:   l,
		level:    l.level + math.Log(v.Value/v.Base),
		variance: l.variance + v.Error*v.Error,
	}
}

// A move is a change of level, as a logarithm, and the variance of its error.
type move struct{ change, variance float64 }

// isClear reports whether the move is past the threshold, and more than margin standard errors.
func (m move) isClear(threshold, margin float64) bool {
	return matters(math.Expm1(m.change), threshold) && math.Abs(m.change) > margin*math.Sqrt(m.variance)
}

// distance returns the move from one link to another. Errors above their common ancestor cancel.
func distance(from, to *link) move {
	above := map[*link]bool{}
	for l := from; l != nil; l = l.parent {
		above[l] = true
	}
	common := to
	for !above[common] {
		common = common.parent
	}
	return move{
		change:   to.level - from.level,
		variance: from.variance + to.variance - 2*common.variance,
	}
}

// The chances that noise shows as a shift anywhere in a chain, and as its drift.
const chainShiftRate, chainDriftRate = 0.02, 0.01

// highEnd is how many standard errors the high end of a gate's 95 % interval
// counts as, whatever the number of rounds.
const highEnd = 2

// fewestRounds is what any gate has played. It stands in where an entry does not say.
const fewestRounds = 8

// margin returns the multiple of its standard error that noise exceeds at the
// given rate. The error is estimated from a few rounds, so the tails are Student's.
func margin(rounds int, rate float64) float64 {
	const gateRate = 0.05 // of the interval that highEnd stands for
	rounds = max(rounds, fewestRounds)
	kept := rounds - 2*(rounds/8) // the gate's mean drops an eighth at each end
	t := stats.InvCDF(stats.TDist{V: float64(kept - 1)})
	return highEnd * t(1-rate/2) / t(1-gateRate/2)
}

// chain makes a series of a gate's ratios, and finds its shifts and drift.
func (s *Series) chain(commits [][]observation, threshold float64) {
	first := commits[0][0]
	s.Points = []Point{first.basePoint()}
	root := &link{level: math.Log(first.value.Base)}
	links := map[string]*link{first.entry.Base: root}
	shiftRate := chainShiftRate / float64(len(commits))
	var shifted move // by all shifts together
	previous := root
	for _, group := range commits {
		o := latest(group)
		if links[o.entry.Base] == nil { // nothing is known of the gap, so it counts as level
			links[o.entry.Base] = previous
		}
		l := links[o.entry.Base].extend(o.value)
		s.Points = append(s.Points, o.point(math.Exp(l.level)))
		step := distance(previous, l)
		if step.isClear(threshold, margin(o.Rounds, shiftRate)) {
			shift := Shift{Commit: o.Commit, From: math.Exp(previous.level), To: math.Exp(l.level)}
			s.Shifts = append(s.Shifts, shift)
			shifted.change += step.change
			shifted.variance += step.variance
		}
		links[o.Commit] = l
		previous = l
	}
	drift := distance(root, previous)
	drift.change -= shifted.change
	drift.variance += shifted.variance
	if drift.isClear(threshold, margin(fewestRounds, chainDriftRate)) {
		s.Drift = math.Expm1(drift.change)
	}
}
