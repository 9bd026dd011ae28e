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
