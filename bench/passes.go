package bench

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"
)

const (
	// A busy neighbour may stay for seconds. So a run goes through the whole suite
	// commonPasses times, each with a share of the time, and spends the rest on the
	// benchmarks that are still in doubt.
	commonPasses = 4
	shares       = 10
	// mostPasses ends the run early if only a few never settle.
	mostPasses = 20
	// overhead is what preparing and collecting may add to the samples' time.
	overhead = 1.2

	// fewestWithInterval is the samples that give a median a 95 % interval.
	fewestWithInterval = 6
	// shortestShare is worth preparing a benchmark for.
	shortestShare = time.Millisecond
)

// A measurement is a run of the suite.
type measurement struct {
	Options
	groups []group
}

func (m *measurement) run(ctx context.Context, w io.Writer) error {
	if m.Iterations > 0 || m.Count < fewestWithInterval || m.Time < shares*shortestShare {
		return m.runInOnePass(ctx, w)
	}
	err := m.runInPasses(ctx)
	for _, g := range m.groups {
		if errWrite := g.write(w); errWrite != nil {
			return cmp.Or(err, errWrite)
		}
	}
	return err
}

func (m *measurement) runInOnePass(ctx context.Context, w io.Writer) error {
	length := m.Time
	if m.Iterations > 0 {
		length = 1 // which one turn uses up
	}
	for i, g := range m.groups {
		m.report(i, len(m.groups), g)
		for _, s := range g {
			s.grant(length)
		}
		errVisit := g.visit(ctx, m.Options)
		errWrite := g.write(w)
		if err := cmp.Or(errVisit, errWrite); err != nil {
			return err
		}
	}
	return nil
}

func (m *measurement) runInPasses(ctx context.Context) error {
	var budget float64
	for _, g := range m.groups {
		budget += overhead * m.Time.Seconds() * float64(m.Count*len(g))
	}
	start := time.Now()
	route := routeThrough(m.groups)
	for pass := range mostPasses {
		for _, g := range route {
			used := time.Since(start).Seconds() / budget
			for _, s := range g {
				if pass < commonPasses || used < 1 && s.isDoubtful() {
					s.grant(m.Time / shares)
				}
			}
			if !slices.ContainsFunc(g, (*series).isOwed) {
				continue
			}
			const percent = 100
			m.report(min(int(percent*used), percent-1), percent, g)
			if err := g.visit(ctx, m.Options); err != nil {
				return err
			}
		}
	}
	return nil
}

// routeThrough returns the visits of one pass. It comes back to the headline
// groups after each stretch of the others.
func routeThrough(groups []group) (route []group) {
	const stretch = 35 // a third of a default run
	var headlines, others []group
	for _, g := range groups {
		if g[0].isHeadline {
			headlines = append(headlines, g)
		} else {
			others = append(others, g)
		}
	}
	if len(others) == 0 {
		return headlines
	}
	for part := range slices.Chunk(others, stretch) {
		route = slices.Concat(route, headlines, part)
	}
	return route
}

func (m *measurement) report(done, total int, next group) {
	if m.Progress != nil {
		m.Progress(done, total, groupName(next[0].benchmark))
	}
}
