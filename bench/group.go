package bench

import (
	"context"
	"io"
	"slices"
	"strings"
)

// A group is benchmarks that are meant to be compared: their names differ only in the last part.
type group []*series

func groupName(b benchmark) string { return b.name[:strings.LastIndexByte(b.name, '/')] }

func groupsOf(all []benchmark, samples int) (groups []group) {
	for i, b := range all {
		if i == 0 || groupName(b) != groupName(all[i-1]) {
			groups = append(groups, nil)
		}
		last := &groups[len(groups)-1]
		*last = append(*last, &series{benchmark: b, samples: make([]reading, samples)})
	}
	return groups
}

// visit lets the benchmarks take bursts in turn, until no sample is owed any time.
func (g group) visit(ctx context.Context, o Options) error {
	var samplers []*sampler
	for _, s := range g {
		if !s.isOwed() {
			continue
		}
		ready, err := newSampler(s, o)
		if err != nil {
			return s.fail(err)
		}
		samplers = append(samplers, ready)
	}
	if len(samplers) == 0 {
		return nil
	}
	c := takeOverCollecting()
	defer c.handBack()
	var err error
	for err == nil && slices.ContainsFunc(g, (*series).isOwed) {
		err = takeRound(ctx, samplers, c)
	}
	for _, s := range samplers {
		if s.visit.operations > 0 {
			s.endVisit(&s.visit, c.fastest)
		}
	}
	return err
}

// takeRound gives a burst to each sample that is owed time.
func takeRound(ctx context.Context, samplers []*sampler, c *collector) error {
	for place := range samplers[0].samples {
		for i := range samplers {
			s := samplers[(i+place)%len(samplers)] // nobody always goes first
			if err := ctx.Err(); err != nil {
				return err
			}
			if s.samples[place].owed <= 0 {
				continue
			}
			if err := s.takeBurst(&s.samples[place], c); err != nil {
				return s.fail(err)
			}
		}
	}
	return nil
}

// write lists the samples that have had a turn, in the order in which they took them.
func (g group) write(w io.Writer) error {
	var text strings.Builder
	for place := range g[0].samples {
		for i := range g {
			s := g[(i+place)%len(g)]
			if of := &s.samples[place]; of.operations > 0 {
				text.WriteString(s.line(of))
			}
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
