package history

const allocations = "allocs/op"

// counts is chain for allocations, which a gate reports only if they clearly changed.
func (s *Series) counts(commits [][]observation) {
	first := commits[0][0]
	s.Points = []Point{first.basePoint()}
	previousBase := first.entry.Base
	for _, group := range commits {
		o := latest(group)
		from := o.value.Base
		if o.entry.Base == previousBase { // what the commit before changed is not this one's doing
			from = s.Points[len(s.Points)-1].Value
		}
		if from != o.Value {
			s.Shifts = append(s.Shifts, Shift{Commit: o.Commit, From: from, To: o.Value})
		}
		s.Points = append(s.Points, o.point(o.Value))
		previousBase = o.entry.Base
	}
}

// returnToBase adds what a gate says by silence. Where it timed a benchmark and has
// no row for its allocations, they are the base's. That is news to a series whose
// last count differed from the same base.
func returnToBase(counts []observation, e *entry) []observation {
	last := latest(counts)
	reported := last.entry == e
	if reported || last.entry.Base != e.Base || last.Value == last.value.Base {
		return counts
	}
	returned := last.value
	returned.Value = returned.Base
	return append(counts, observation{entry: e, value: returned})
}
